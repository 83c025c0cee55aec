#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "memory/charged.hpp"
#include "mvcc/chunk_maker.hpp"
#include "mvcc/staged_rows.hpp"
#include "types/datum.hpp"

namespace tine::mvcc {

class Index;
class Transaction;

/// Loads many rows: whole chunks at a time, frozen as they fill, with one undo record each. A few
/// rows cost about what Relation::insert() does. Rows lie in the table in the order in which they
/// came, whichever threads have made their chunks.
class BulkInserter final : public RowSink {
 public:
  /// add_row() and finish() may share their work among `threads`.
  BulkInserter(Relation& relation, Transaction& transaction, unsigned threads = 1);
  ~BulkInserter() override;

  // For the transaction's own thread, while no other uses the inserter.

  /// Throws 23502 for this row, and 23505 for this or an earlier one.
  void add_row(Row row) override;
  /// Stores the rows still held back; without it they are dropped. Throws 23505.
  void finish();
  /// After 23505: the number of rows before the duplicate.
  uint64_t accepted_rows() const { return accepted_rows_; }

  // For any number of threads, while the transaction does nothing but read. Neither waits for
  // another transaction: that would park this one, and the collector might then free what the other
  // threads are reading. So duplicate keys are left for finish() to find.

  /// Quick. The rows come after all that it was given before.
  void append(StagedSlice slice);
  void store_full_chunks() { store_chunks(1, /*even_partial=*/false); }

 private:
  /// The rows of one chunk.
  struct Load {
    uint64_t first_row = 0;  ///< How many came before.
    uint32_t rows = 0;
    int node = 0;
    std::vector<StagedSlice> slices;
    std::unique_ptr<storage::Chunk> chunk;
    uint32_t number = 0;  ///< The chunk's, once the table has it.
  };
  /// A new entry of a unique index that shares its key with another.
  struct Contested {
    uint64_t earlier_rows;
    const Index* index;
    storage::RowId row;
  };

  void queue(StagedSlice slice);
  std::optional<Load> take_load(bool even_partial);
  void store_chunks(unsigned threads, bool even_partial);
  std::vector<Load> publish_in_order(Load load);
  void add_to_index(const Index& index, const Load& load);
  void settle_contested_keys();
  void insert_one_by_one();

  Relation& relation_;
  Transaction& transaction_;
  const unsigned threads_;
  RowStager stager_;
  ChunkMaker chunks_;
  uint64_t accepted_rows_ = 0;

  std::mutex mutex_;  ///< For the rest, and for the transaction.
  std::deque<StagedSlice> queued_;
  size_t queued_rows_ = 0;
  size_t queued_string_bytes_ = 0;
  uint64_t taken_rows_ = 0;
  uint32_t taken_chunks_ = 0;
  uint64_t published_rows_ = 0;
  std::map<uint64_t, Load> early_;  ///< Chunks that were finished before their predecessors.
  ChargedVector<Contested> contested_;
};

}  // namespace tine::mvcc
