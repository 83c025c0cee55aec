#include "runtime/change/bulk_insert.hpp"

#include <chrono>

#include "runtime/change/foreign_keys.hpp"
#include "runtime/change/row_feed.hpp"
#include "storage/chunk.hpp"

namespace tine::runtime {

/// One worker's share of the rows.
struct alignas(64) BulkInsert::Lane {
  explicit Lane(const mvcc::Relation& relation) : stager(relation) {}

  mvcc::RowStager stager;
  std::unique_ptr<ForeignKeyChecks> keys = std::make_unique<ForeignKeyChecks>();
};

BulkInsert* BulkInsert::open(Worker& worker, const ChangeTarget& target) {
  return worker.states.push<BulkInsert>(*worker.execution, target);
}

BulkInsert::BulkInsert(Execution& execution, const ChangeTarget& target)
    : execution_(execution),
      target_(target),
      inserter_(*target.relation, *execution.context.transaction, execution.context.most_threads),
      lanes_(execution.worker_count()) {
  for (std::unique_ptr<Lane>& lane : lanes_) lane = std::make_unique<Lane>(*target.relation);
}

BulkInsert::~BulkInsert() = default;

void BulkInsert::add(const Datum* row) {
  if (RowFeed* feed = execution_.context.feed) feed->note_stored();
  with_duplicate_blamed([&] { inserter_.add_row({row, target_.columns.size()}); });
  if (target_.concerns_foreign_keys) execution_.foreign_keys().inserted(*target_.table, row);
}

void BulkInsert::add_to_morsel(Worker& worker, uint32_t morsel, const Datum* row) {
  Lane& lane = *lanes_[worker.index];
  const bool is_full = lane.stager.add(row);
  if (target_.concerns_foreign_keys) lane.keys->inserted(*target_.table, row);
  if (is_full) hand_in(lane, morsel, 0);
}

mvcc::RowStager::Staging* BulkInsert::staging(Worker& worker) noexcept {
  return lanes_[worker.index]->stager.staging();
}

void BulkInsert::complete_row(Worker& worker, uint32_t morsel) {
  Lane& lane = *lanes_[worker.index];
  if (lane.stager.complete_row()) hand_in(lane, morsel, 0);
}

void BulkInsert::finish_morsel(Worker& worker, uint32_t morsel, const MorselSource& source) {
  hand_in(*lanes_[worker.index], morsel, source.morsel_count());
}

void BulkInsert::hand_in(Lane& lane, uint32_t morsel, uint32_t morsel_count) {
  {
    std::unique_lock lock(mutex_);
    WaitingMorsel& own = waiting_[morsel];
    own.is_finished = morsel_count != 0;
    if (lane.stager.has_rows()) {
      const mvcc::StagedSlice& slice = own.slices.emplace_back(lane.stager.cut());
      waiting_rows_ += slice.size();
      waiting_string_bytes_ += slice.string_bytes;
    }
    pass_on_what_is_due(morsel_count);

    // A worker that is far ahead waits. The one whose turn it is never does, so the turn moves on
    // unless that one fails, which it announces to nobody.
    const auto may_go_on = [&] {
      return turn_ >= morsel || execution_.is_failing() ||
             (waiting_rows_ < lanes_.size() * storage::kMaxChunkRows &&
              waiting_string_bytes_ < storage::most_chunk_string_bytes());
    };
    while (!may_go_on()) turn_has_moved_.wait_for(lock, std::chrono::milliseconds(1));
  }
  inserter_.store_full_chunks();
}

void BulkInsert::pass_on_what_is_due(uint32_t morsel_count) {
  for (auto due = waiting_.find(turn_); due != waiting_.end(); due = waiting_.find(turn_)) {
    for (mvcc::StagedSlice& slice : std::exchange(due->second.slices, {})) {
      waiting_rows_ -= slice.size();
      waiting_string_bytes_ -= slice.string_bytes;
      inserter_.append(std::move(slice));
    }
    if (!due->second.is_finished) break;
    waiting_.erase(due);
    ++turn_;
  }
  if (turn_ == morsel_count) turn_ = 0;  // For the next pipeline.
  turn_has_moved_.notify_all();
}

void BulkInsert::finish() {
  with_duplicate_blamed([&] { inserter_.finish(); });
  for (const std::unique_ptr<Lane>& lane : lanes_)
    execution_.foreign_keys().adopt(std::move(lane->keys));
}

void BulkInsert::with_duplicate_blamed(FunctionRef<void()> store) {
  try {
    store();
  } catch (const Error& error) {
    RowFeed* const feed = execution_.context.feed;
    if (feed && error.state == sqlstate::kUniqueViolation)
      feed->blame_stored(inserter_.accepted_rows());
    throw;
  }
}

}  // namespace tine::runtime
