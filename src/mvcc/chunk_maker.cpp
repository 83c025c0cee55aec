#include "mvcc/chunk_maker.hpp"

#include <algorithm>
#include <atomic>

#include "base/parallel.hpp"
#include "base/scope_exit.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {
namespace {

/// Below this many values, starting a thread takes longer than encoding them.
constexpr size_t kValuesWorthAThread = size_t{1} << 15;

}  // namespace

/// One thread's means to make vectors, one after another.
class ChunkMaker::VectorMaker {
 public:
  explicit VectorMaker(const storage::Table& table) : table_(table) {}

  std::unique_ptr<storage::Vector> make(storage::ColumnId column,
                                        std::span<const StagedSlice> slices, uint32_t rows,
                                        int node) {
    if (table_.columns()[column].dropped) return table_.make_constant(column);
    const storage::ColumnCells cells = gather(column, slices, rows);
    if (table_.host().freeze_bulk_loads) {
      const ScopeExit release([&] { encoder_.release_if_large(); });
      const std::string_view blob = encoder_.encode(cells, storage::Access::Scans);
      if (!blob.empty()) return table_.make_frozen(column, blob, node);
    }
    return hot_copy(column, cells, node);
  }

 private:
  storage::ColumnCells gather(storage::ColumnId column, std::span<const StagedSlice> slices,
                              uint32_t rows) {
    const size_t bytes = size_t{rows} * (sizeof(String) + 1);
    if (buffer_.size() < bytes) buffer_ = Block(Placement::Query, bytes);
    const Physical physical = table_.physical(column);
    const size_t width = width_of(physical);
    auto* const nulls = buffer_.as<uint8_t>() + rows * sizeof(String);
    size_t row = 0;
    for (const StagedSlice& slice : slices) {
      const storage::ColumnCells part = slice.rows->cells(column, slice.begin, slice.end);
      std::copy_n(part.cells, part.rows * width, buffer_.data() + row * width);
      std::copy_n(part.nulls, part.rows, nulls + row);
      row += part.rows;
    }
    return {physical, rows, buffer_.data(), table_.columns()[column].nullable ? nulls : nullptr};
  }

  std::unique_ptr<storage::Vector> hot_copy(storage::ColumnId column,
                                            const storage::ColumnCells& cells, int node) const {
    auto vector = std::move(storage::Vector::make_hot(table_.columns(), {&column, 1}, cells.rows,
                                                      table_.host().hot_placement, node)[0]);
    for (uint32_t row = 0; row < cells.rows; ++row) {
      Datum value = cells.value(row);
      value.is_null = cells.is_null(row);
      vector->store(row, value);
    }
    return vector;
  }

  const storage::Table& table_;
  Block buffer_;
  storage::Encoder encoder_;
};

ChunkMaker::ChunkMaker(const storage::Table& table) : table_(table) {}

ChunkMaker::~ChunkMaker() = default;

std::unique_ptr<storage::Chunk> ChunkMaker::make(std::span<const StagedSlice> slices, int node,
                                                 unsigned threads) {
  uint32_t rows = 0;
  size_t string_bytes = 0;
  for (const StagedSlice& slice : slices) {
    rows += slice.size();
    string_bytes += slice.string_bytes;
  }
  std::vector<std::unique_ptr<storage::Vector>> vectors(table_.columns().size());
  size_t shares = std::clamp<size_t>(rows * vectors.size() / kValuesWorthAThread, 1, threads);
  // Each thread holds a copy of its column's strings.
  if (string_bytes > 2 * storage::most_chunk_string_bytes()) shares = 1;

  std::atomic<size_t> next{0};
  run_in_parallel(shares, shares, [&](size_t /*share*/) {
    std::unique_ptr<VectorMaker> maker = borrow();
    for (size_t column = next++; column < vectors.size(); column = next++)
      vectors[column] = maker->make(column, slices, rows, node);
    give_back(std::move(maker));
  });
  return std::make_unique<storage::Chunk>(std::move(vectors), rows, rows, node);
}

std::unique_ptr<ChunkMaker::VectorMaker> ChunkMaker::borrow() {
  const std::lock_guard lock(mutex_);
  if (idle_.empty()) return std::make_unique<VectorMaker>(table_);
  std::unique_ptr<VectorMaker> maker = std::move(idle_.back());
  idle_.pop_back();
  return maker;
}

void ChunkMaker::give_back(std::unique_ptr<VectorMaker> maker) {
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(maker));
}

}  // namespace tine::mvcc
