#pragma once

#include <cstdint>
#include <memory>

#include "types/datum.hpp"

namespace tine::mvcc {

class Relation;
class Transaction;

/// Loads many rows: whole chunks at a time, frozen as they fill, with one undo record each. A few
/// rows cost about what Relation::insert() does. Several inserters, each on its own thread, may
/// share a transaction that does nothing else meanwhile.
class BulkInserter final : public RowSink {
 public:
  BulkInserter(Relation& relation, Transaction& transaction);
  ~BulkInserter() override;

  /// Throws 23502 for this row, and 23505 for this or an earlier one.
  void add_row(Row row) override;
  /// Stores the rows still held back; without it they are dropped. Throws 23505.
  void finish();
  /// The number of rows whose keys have been accepted: after 23505, those before the duplicate.
  uint64_t accepted_rows() const;

 private:
  class Impl;

  std::unique_ptr<Impl> impl_;
};

}  // namespace tine::mvcc
