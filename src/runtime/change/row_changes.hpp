#pragma once

#include <cstdint>
#include <span>

#include "catalog/catalog.hpp"
#include "mvcc/bulk_inserter.hpp"
#include "mvcc/relation.hpp"
#include "runtime/execution.hpp"
#include "runtime/worker.hpp"

// What compiled INSERT, UPDATE, DELETE and FOR UPDATE call.

namespace tine::runtime {

/// What is fixed about a change to a table.
struct ChangeTarget {
  const catalog::Table* table = nullptr;
  mvcc::Relation* relation = nullptr;
  mvcc::Columns columns;                           ///< Those that an update sets; else all.
  std::span<const catalog::Reference> references;  ///< The foreign keys that lead to the table.
  bool concerns_foreign_keys = false;
};

void insert_row(Execution& execution, const ChangeTarget& target, const Datum* row);

/// These return false, and do nothing, for a row that the statement has changed already.
bool update_row(Execution& execution, const ChangeTarget& target, mvcc::RowId row,
                const Datum* values);
bool delete_row(Execution& execution, const ChangeTarget& target, mvcc::RowId row);

/// Returns false for a row that is to be skipped.
bool lock_row(Execution& execution, mvcc::Relation& relation, mvcc::RowId row,
              mvcc::WaitPolicy policy);

/// ON CONFLICT DO NOTHING; `arbiter` may be null. Returns whether it inserted.
bool insert_unless_conflict(Execution& execution, const ChangeTarget& target,
                            const mvcc::Index* arbiter, const Datum* row);
/// ON CONFLICT DO UPDATE. Returns kNoRow if it inserted, and else the row in the way, which it has
/// locked and read into `existing`.
mvcc::RowId insert_or_fetch(Execution& execution, const ChangeTarget& target,
                            const mvcc::Index* arbiter, const Datum* row, Datum* existing);

/// The state of an insert that may have many rows.
class BulkInsert final : public OperatorState {
 public:
  static BulkInsert* open(Worker& worker, const ChangeTarget& target);
  BulkInsert(Execution& execution, const ChangeTarget& target);

  void add(const Datum* row);
  void finish() { inserter_.finish(); }

 private:
  Execution& execution_;
  const ChangeTarget& target_;
  mvcc::BulkInserter inserter_;
};

/// After a statement that writes: enforces its foreign keys.
void finish_changes(Execution& execution);
/// The same for a statement of a procedure, whose writes the following ones are to see.
void finish_step(Execution& execution);

}  // namespace tine::runtime
