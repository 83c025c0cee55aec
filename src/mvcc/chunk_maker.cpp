#include "mvcc/chunk_maker.hpp"

#include <algorithm>
#include <atomic>

#include "base/parallel.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {
namespace {

/// Below this many values, starting a thread takes longer than encoding them.
constexpr size_t kValuesWorthAThread = size_t{1} << 15;

/// Makes the vectors of one chunk, one after another.
class VectorMaker {
 public:
  VectorMaker(const storage::Table& table, std::span<const StagedSlice> slices, uint32_t rows,
              int node)
      : table_(table),
        slices_(slices),
        rows_(rows),
        node_(node),
        buffer_(Placement::Query, size_t{rows} * (sizeof(String) + 1)) {}

  std::unique_ptr<storage::Vector> make(storage::ColumnId column) {
    if (table_.columns()[column].dropped) return table_.make_constant(column);
    const storage::ColumnCells cells = gather(column);
    if (table_.host().freeze_bulk_loads) {
      const std::string_view blob = encoder_.encode(cells, storage::Access::Scans);
      if (!blob.empty()) return table_.make_frozen(column, blob, node_);
    }
    return hot_copy(column, cells);
  }

 private:
  storage::ColumnCells gather(storage::ColumnId column) {
    const Physical physical = table_.physical(column);
    const size_t width = width_of(physical);
    auto* const nulls = buffer_.as<uint8_t>() + rows_ * sizeof(String);
    size_t row = 0;
    for (const StagedSlice& slice : slices_) {
      const storage::ColumnCells part = slice.rows->cells(column, slice.begin, slice.end);
      std::copy_n(part.cells, part.rows * width, buffer_.data() + row * width);
      std::copy_n(part.nulls, part.rows, nulls + row);
      row += part.rows;
    }
    return {physical, rows_, buffer_.data(), table_.columns()[column].nullable ? nulls : nullptr};
  }

  std::unique_ptr<storage::Vector> hot_copy(storage::ColumnId column,
                                            const storage::ColumnCells& cells) const {
    auto vector = std::move(storage::Vector::make_hot(table_.columns(), {&column, 1}, rows_,
                                                      table_.host().hot_placement, node_)[0]);
    for (uint32_t row = 0; row < rows_; ++row) {
      Datum value = cells.value(row);
      value.is_null = cells.is_null(row);
      vector->store(row, value);
    }
    return vector;
  }

  const storage::Table& table_;
  const std::span<const StagedSlice> slices_;
  const uint32_t rows_;
  const int node_;
  Block buffer_;
  storage::Encoder encoder_;
};

}  // namespace

std::unique_ptr<storage::Chunk> make_chunk_of(const storage::Table& table,
                                              std::span<const StagedSlice> slices, int node,
                                              unsigned threads) {
  uint32_t rows = 0;
  size_t string_bytes = 0;
  for (const StagedSlice& slice : slices) {
    rows += slice.size();
    string_bytes += slice.string_bytes;
  }
  std::vector<std::unique_ptr<storage::Vector>> vectors(table.columns().size());
  size_t shares = std::clamp<size_t>(rows * vectors.size() / kValuesWorthAThread, 1, threads);
  // Each thread holds a copy of its column's strings.
  if (string_bytes > 2 * storage::most_chunk_string_bytes()) shares = 1;

  std::atomic<size_t> next{0};
  run_in_parallel(shares, shares, [&](size_t /*share*/) {
    VectorMaker maker(table, slices, rows, node);
    for (size_t column = next++; column < vectors.size(); column = next++)
      vectors[column] = maker.make(column);
  });
  return std::make_unique<storage::Chunk>(std::move(vectors), rows, rows, node);
}

}  // namespace tine::mvcc
