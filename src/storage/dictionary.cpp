#include "storage/dictionary.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>

#include "types/compare.hpp"

namespace tine::storage {
namespace {

uint64_t scramble(uint64_t bits) { return (bits ^ bits >> 32) * 0x9e3779b97f4a7c15; }

template <class Cell>
uint64_t hash_of_cell(const Cell& cell) {
  if constexpr (std::is_same_v<Cell, String>) {
    if (!cell.is_inline()) return std::hash<std::string_view>()(cell.view());
    return hash_of_cell(std::bit_cast<__uint128_t>(cell));
  } else if constexpr (sizeof(Cell) == 16) {
    return scramble(scramble(static_cast<uint64_t>(cell)) + static_cast<uint64_t>(cell >> 64));
  } else {
    return scramble(cell);
  }
}

/// Numbers the distinct cells in the order of their first appearance.
template <class Cell>
bool number_cells(const ColumnCells& column, uint32_t max_entries, Dictionary& dictionary) {
  // So many values that hardly repeat are unlikely to start repeating.
  constexpr uint32_t kTrialValues = 4096;
  constexpr uint32_t kHopelessEntries = kTrialValues - kTrialValues / 32;

  const size_t slots = std::bit_ceil(size_t{max_entries} * 4);
  const int shift = 64 - std::countr_zero(slots);
  std::vector<uint16_t> table(slots);  // A code plus 1, or 0.
  std::vector<Cell> cells;
  for (uint32_t row = 0, values = 0; row < column.rows; ++row) {
    if (column.is_null(row)) continue;
    if (values++ == kTrialValues && cells.size() > kHopelessEntries) return false;
    const auto cell = load_unaligned<Cell>(column.cells + row * sizeof(Cell));
    size_t slot = hash_of_cell(cell) >> shift;
    while (table[slot] != 0 && !(cells[table[slot] - 1] == cell)) slot = (slot + 1) & (slots - 1);
    if (table[slot] == 0) {
      if (cells.size() == max_entries) return false;
      cells.push_back(cell);
      dictionary.entries.push_back(row);
      table[slot] = cells.size();
    }
    dictionary.codes[row] = table[slot] - 1;
  }
  return !cells.empty();
}

void sort_entries(const ColumnCells& column, Dictionary& dictionary) {
  std::ranges::sort(dictionary.entries, [&](uint16_t a, uint16_t b) {
    return compare(column.physical, column.value(a), column.value(b)) < 0;
  });
  std::vector<uint16_t> ranks(dictionary.entries.size());
  for (size_t rank = 0; rank < ranks.size(); ++rank)
    ranks[dictionary.codes[dictionary.entries[rank]]] = rank;
  for (uint16_t& code : dictionary.codes) code = ranks[code];
}

}  // namespace

std::optional<Dictionary> Dictionary::build(const ColumnCells& column, uint32_t max_entries) {
  Dictionary dictionary;
  dictionary.codes.resize(column.rows);
  bool numbered = false;
  if (column.physical == Physical::String) {
    numbered = number_cells<String>(column, max_entries, dictionary);
  } else {
    with_cell_type(width_of(column.physical), [&]<class Cell>(Cell) {
      numbered = number_cells<Cell>(column, max_entries, dictionary);
    });
  }
  if (!numbered) return std::nullopt;
  sort_entries(column, dictionary);
  return dictionary;
}

}  // namespace tine::storage
