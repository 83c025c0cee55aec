#include "runtime/change/row_changes.hpp"

#include "base/error.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction.hpp"
#include "runtime/change/foreign_keys.hpp"

namespace tine::runtime {
namespace {

mvcc::Transaction& writer_of(Execution& execution) { return *execution.context.transaction; }

void note_inserted(Execution& execution, const ChangeTarget& target, const Datum* row) {
  if (target.concerns_foreign_keys) execution.foreign_keys().inserted(*target.table, row);
}

mvcc::InsertResult try_insert_row(Execution& execution, const ChangeTarget& target,
                                  const mvcc::Index* arbiter, const Datum* row) {
  const mvcc::InsertResult result =
      target.relation->try_insert(writer_of(execution), row, {&arbiter, arbiter ? 1U : 0U});
  if (result.outcome == mvcc::InsertResult::Outcome::Inserted)
    note_inserted(execution, target, row);
  return result;
}

}  // namespace

void insert_row(Execution& execution, const ChangeTarget& target, const Datum* row) {
  target.relation->insert(writer_of(execution), row);
  note_inserted(execution, target, row);
}

bool update_row(Execution& execution, const ChangeTarget& target, mvcc::RowId row,
                const Datum* values) {
  if (target.relation->update(writer_of(execution), row, target.columns, values) !=
      mvcc::WriteResult::Done)
    return false;
  if (target.concerns_foreign_keys) note_updated(execution, target, row, values);
  return true;
}

bool delete_row(Execution& execution, const ChangeTarget& target, mvcc::RowId row) {
  if (target.relation->remove(writer_of(execution), row) != mvcc::WriteResult::Done) return false;
  if (target.concerns_foreign_keys) note_deleted(execution, target, row);
  return true;
}

void note_updated(Execution& execution, const ChangeTarget& target, mvcc::RowId row,
                  const Datum* values) {
  execution.foreign_keys().updated(writer_of(execution).view(), *target.table, target.references,
                                   row, target.columns, values);
}

void note_deleted(Execution& execution, const ChangeTarget& target, mvcc::RowId row) {
  execution.foreign_keys().deleted(writer_of(execution).view(), *target.table, target.references,
                                   row);
}

bool lock_row(Execution& execution, mvcc::Relation& relation, mvcc::RowId row,
              mvcc::WaitPolicy policy, mvcc::LockStrength strength) {
  return relation.lock(writer_of(execution), row, policy, strength) != mvcc::WriteResult::Skipped;
}

bool insert_unless_conflict(Execution& execution, const ChangeTarget& target,
                            const mvcc::Index* arbiter, const Datum* row) {
  return try_insert_row(execution, target, arbiter, row).outcome ==
         mvcc::InsertResult::Outcome::Inserted;
}

mvcc::RowId insert_or_fetch(Execution& execution, const ChangeTarget& target,
                            const mvcc::Index* arbiter, const Datum* row,
                            const ChangeTarget& update, Datum* existing) {
  const mvcc::InsertResult result = try_insert_row(execution, target, arbiter, row);
  if (result.outcome == mvcc::InsertResult::Outcome::Inserted) return mvcc::kNoRow;
  if (result.outcome == mvcc::InsertResult::Outcome::ConflictInStatement) {
    throw Error(sqlstate::kCardinalityViolation,
                "ON CONFLICT DO UPDATE command cannot affect row a second time")
        .with_hint(
            "Ensure that no rows proposed for insertion within the same command have "
            "duplicate constrained values.");
  }
  target.relation->lock(writer_of(execution), result.row, mvcc::WaitPolicy::Wait,
                        target.relation->strength_of_update(update.columns));
  if (!target.relation->read(*execution.context.view, result.row, target.columns, existing))
    throw internal_error("a conflicting row is locked but not visible");
  return result.row;
}

void fail_check(const ChangeTarget& target, const char* check, const Datum* values) {
  target.relation->state().check_not_null(target.columns, values);
  throw Error(sqlstate::kCheckViolation,
              R"(new row for relation "{}" violates check constraint "{}")", target.table->name,
              check)
      .about({.table_id = target.table->id, .constraint = check});
}

void finish_changes(Execution& execution) {
  ForeignKeyChecks& checks = execution.foreign_keys();
  if (!checks.empty() && !execution.is_nested()) checks.enforce(execution);
}

void finish_step(Execution& execution) {
  finish_changes(execution);
  writer_of(execution).next_statement();
}

}  // namespace tine::runtime
