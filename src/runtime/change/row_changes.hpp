#pragma once

#include <cstdint>
#include <span>

#include "catalog/catalog.hpp"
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

/// For a target that concerns foreign keys, once the statement has changed or held back the row.
void note_updated(Execution& execution, const ChangeTarget& target, mvcc::RowId row,
                  const Datum* values);
void note_deleted(Execution& execution, const ChangeTarget& target, mvcc::RowId row);

/// Returns false for a row that is to be skipped.
bool lock_row(Execution& execution, mvcc::Relation& relation, mvcc::RowId row,
              mvcc::WaitPolicy policy, mvcc::LockStrength strength);

/// ON CONFLICT DO NOTHING; `arbiter` may be null. Returns whether it inserted.
bool insert_unless_conflict(Execution& execution, const ChangeTarget& target,
                            const mvcc::Index* arbiter, const Datum* row);
/// ON CONFLICT DO UPDATE. Returns kNoRow if it inserted, and else the row in the way, which it has
/// locked for `update` and read into `existing`.
mvcc::RowId insert_or_fetch(Execution& execution, const ChangeTarget& target,
                            const mvcc::Index* arbiter, const Datum* row,
                            const ChangeTarget& update, Datum* existing);

/// Throws for a row that has failed a check: 23502 if it breaks NOT NULL as well, else 23514.
/// `values` go with the target's columns.
void fail_check(const ChangeTarget& target, const char* check, const Datum* values);

/// After a statement that writes: enforces its foreign keys.
void finish_changes(Execution& execution);
/// The same for a statement of a procedure, whose writes the following ones are to see.
void finish_step(Execution& execution);

}  // namespace tine::runtime
