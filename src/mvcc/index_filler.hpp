#pragma once

#include <mutex>
#include <vector>

#include "base/function_ref.hpp"
#include "index/bulk_loader.hpp"
#include "memory/charged.hpp"
#include "mvcc/index.hpp"
#include "storage/chunk.hpp"

namespace tine::mvcc {

/// Puts a table's rows into an index, on several threads. It sorts all entries at once if there is
/// room for that. Otherwise it sorts as many as fit, and inserts the rest one by one.
class IndexFiller {
 public:
  using RowTest = FunctionRef<bool(const storage::Chunk&, uint32_t slot)>;

  /// If the index is unique, `on_shared` is given rows that share their key with another entry, one
  /// at a time, and at least one for each such key.
  IndexFiller(const Index& index, unsigned threads, FunctionRef<void(RowId)> on_shared)
      : index_(index), threads_(threads), on_shared_(on_shared) {}

  /// The rows that pass must keep their keys meanwhile. Polls the statement's interrupt.
  void fill(RowTest wanted);

 private:
  void add_chunk(const storage::Chunk& chunk, RowTest wanted);
  void add(index::EntryBatch batch);
  void load_collected();
  void report(std::vector<RowId> shared) const;

  const Index& index_;
  unsigned threads_;
  FunctionRef<void(RowId)> on_shared_;

  std::mutex mutex_;
  std::vector<index::EntryBatch> collected_;
  size_t collected_bytes_ = 0;
  MemoryCharge charge_;
  bool collects_ = true;
};

/// The 23505 of a build that has found the key of `row` twice.
Error duplicate_in_build(const Index& index, RowId row);

}  // namespace tine::mvcc
