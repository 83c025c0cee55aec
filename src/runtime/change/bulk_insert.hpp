#pragma once

#include <condition_variable>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "mvcc/bulk_inserter.hpp"
#include "runtime/change/row_changes.hpp"
#include "runtime/pipeline.hpp"

namespace tine::runtime {

/// The state of an insert that may have many rows. Those of a parallel pipeline are stored in the
/// order of their morsels, so a copy of a table has the table's order however many workers make it.
class BulkInsert final : public OperatorState {
 public:
  static BulkInsert* open(Worker& worker, const ChangeTarget& target);

  BulkInsert(Execution& execution, const ChangeTarget& target);
  ~BulkInsert() override;

  /// Outside parallel pipelines.
  void add(const Datum* row);
  /// Within one, whose dispatcher hands the morsels out in order.
  void add_to_morsel(Worker& worker, uint32_t morsel, const Datum* row);
  /// For generated code that stages a worker's rows itself; see mvcc::RowStager::Staging.
  mvcc::RowStager::Staging* staging(Worker& worker) noexcept;
  void complete_row(Worker& worker, uint32_t morsel);
  void finish_morsel(Worker& worker, uint32_t morsel, const MorselSource& source);

  void finish();

 private:
  struct Lane;
  struct WaitingMorsel {
    std::vector<mvcc::StagedSlice> slices;
    bool is_finished = false;
  };

  /// `morsel_count` is 0 unless these are the morsel's last rows.
  void hand_in(Lane& lane, uint32_t morsel, uint32_t morsel_count);
  void pass_on_what_is_due(uint32_t morsel_count);
  void with_duplicate_blamed(FunctionRef<void()> store);

  Execution& execution_;
  const ChangeTarget& target_;
  mvcc::BulkInserter inserter_;
  std::vector<std::unique_ptr<Lane>> lanes_;  ///< By worker.

  std::mutex mutex_;
  std::condition_variable turn_has_moved_;
  uint32_t turn_ = 0;  ///< The morsel whose rows come next.
  std::map<uint32_t, WaitingMorsel> waiting_;
  size_t waiting_rows_ = 0;
  size_t waiting_string_bytes_ = 0;
};

}  // namespace tine::runtime
