#pragma once

#include "mvcc/batch_writer.hpp"
#include "runtime/change/row_changes.hpp"
#include "storage/scan_spec.hpp"

namespace tine::runtime {

/// The state of an update or a deletion that may have many rows.
class BatchedChanges final : public OperatorState {
 public:
  static BatchedChanges* open(Worker& worker, const ChangeTarget& target);
  BatchedChanges(Execution& execution, const ChangeTarget& target);

  /// As update_row() and delete_row().
  bool update(mvcc::RowId row, const Datum* values);
  bool remove(mvcc::RowId row);
  /// Deletes a scan's batch, and adds to Execution::rows. No foreign key may lead to the table.
  void remove_all(const storage::Batch& batch);
  mvcc::BatchWriter::Staging* staging() noexcept { return writer_.staging(); }
  void finish() { writer_.finish(); }

 private:
  Execution& execution_;
  const ChangeTarget& target_;
  mvcc::BatchWriter writer_;
};

}  // namespace tine::runtime
