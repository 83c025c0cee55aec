#include "runtime/change/batched_changes.hpp"

namespace tine::runtime {

BatchedChanges* BatchedChanges::open(Worker& worker, const ChangeTarget& target) {
  return worker.states.push<BatchedChanges>(*worker.execution, target);
}

BatchedChanges::BatchedChanges(Execution& execution, const ChangeTarget& target)
    : execution_(execution),
      target_(target),
      writer_(*target.relation, *execution.context.transaction, target.columns) {}

bool BatchedChanges::update(mvcc::RowId row, const Datum* values) {
  if (writer_.update(row, values) != mvcc::WriteResult::Done) return false;
  if (target_.concerns_foreign_keys) note_updated(execution_, target_, row, values);
  return true;
}

bool BatchedChanges::remove(mvcc::RowId row) {
  if (writer_.remove(row) != mvcc::WriteResult::Done) return false;
  if (target_.concerns_foreign_keys) note_deleted(execution_, target_, row);
  return true;
}

void BatchedChanges::remove_all(const storage::Batch& batch) {
  execution_.rows += writer_.remove_all(batch.base_row, {batch.positions, batch.count});
}

}  // namespace tine::runtime
