#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "mvcc/staged_rows.hpp"
#include "storage/chunk.hpp"

namespace tine::storage {
class Table;
}

namespace tine::mvcc {

/// Turns staged rows into chunks, frozen unless the table's host wants loads hot. Several threads
/// may use it at once.
class ChunkMaker {
 public:
  explicit ChunkMaker(const storage::Table& table);
  ~ChunkMaker();

  /// Up to `threads` threads share the columns. The chunk is not yet part of the table.
  std::unique_ptr<storage::Chunk> make(std::span<const StagedSlice> slices, int node,
                                       unsigned threads);

 private:
  class VectorMaker;

  std::unique_ptr<VectorMaker> borrow();
  void give_back(std::unique_ptr<VectorMaker> maker);

  const storage::Table& table_;
  std::mutex mutex_;
  /// Kept for their buffers, whose pages would otherwise be faulted in again for each chunk.
  std::vector<std::unique_ptr<VectorMaker>> idle_;
};

}  // namespace tine::mvcc
