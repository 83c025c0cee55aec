#include "formats/import/csv/sample.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "types/utf8.hpp"

namespace tine::formats {
namespace {

constexpr size_t kSampleRows = 200;
constexpr size_t kSampleCells = 200'000;
/// No header is longer, and the start of a value shows what it is.
constexpr size_t kSampleCellSize = 1024;

std::string start_of_cell(std::string_view text) {
  size_t size = kSampleCellSize;
  while (size < text.size() && utf8::is_continuation(text[size])) --size;
  return std::string(text.substr(0, size));
}

}  // namespace

size_t SampleRow::filled() const { return cells.size() - std::ranges::count(cells, ""); }

size_t SampleRow::extent() const {
  size_t size = cells.size();
  while (size > 0 && cells[size - 1].empty()) --size;
  return size;
}

Sample::Sample(const SavedText& text, const Dialect& dialect) {
  Dialect trimming = dialect;
  trimming.verbatim = false;
  CellReader reader(text.open(), trimming);
  size_t counted_rows = 0;
  size_t cell_count = 0;
  bool follows_gap = false;
  try {
    while (counted_rows < kSampleRows && cell_count < kSampleCells && reader.next()) {
      const std::span<const Cell> cells = reader.cells();
      if (std::ranges::all_of(cells, &Cell::is_empty)) {
        follows_gap = true;
        continue;
      }
      if (cells.size() > kSampleCells)
        throw Error(sqlstate::kTooManyColumns, "line {} has {} fields", reader.line(),
                    cells.size());
      rows.push_back({reader.line(),
                      reader.next_line(),
                      {},
                      std::exchange(follows_gap, false),
                      std::ranges::all_of(cells, &Cell::quoted),
                      cells[0].quoted});
      for (const Cell& cell : cells) rows.back().cells.push_back(start_of_cell(cell.text));
      counted_rows += counted_rows > 0 || !is_marked_as_comment(cells[0].text);
      cell_count += cells.size();
    }
  } catch (Error& failure) {
    error = std::move(failure);
  }
}

CommonWidth::CommonWidth(std::span<const SampleRow> rows) {
  std::map<size_t, size_t> rows_by_width;
  for (const SampleRow& row : rows) ++rows_by_width[row.cells.size()];
  for (const auto& [size, found] : rows_by_width) {
    if (found >= count) std::tie(width, count) = std::pair(size, found);
  }
}

bool may_be_comment(std::string_view cell) {
  return cell.starts_with('#') || is_marked_as_comment(cell);
}

bool is_marked_as_comment(std::string_view cell) {
  constexpr std::string_view kMarks[] = {"# ", "#\t", "##", "// ", "-- ", "% "};
  return std::ranges::any_of(kMarks,
                             [cell](std::string_view mark) { return cell.starts_with(mark); });
}

std::span<const SampleRow> below_comments(std::span<const SampleRow> rows) {
  const auto first = std::ranges::find_if(rows, [](const SampleRow& row) {
    return row.starts_with_quote || !may_be_comment(row.cells[0]);
  });
  return first == rows.end() ? rows : std::span(first, rows.end());
}

}  // namespace tine::formats
