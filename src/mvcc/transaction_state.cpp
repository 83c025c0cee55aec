#include "mvcc/transaction_state.hpp"

#include <algorithm>
#include <utility>

namespace tine::mvcc {
namespace {

/// An id is a session's number and, in these low bits, a count of its transactions.
constexpr int kSequenceBits = 46;

/// Collecting in batches spreads the cost of finding the horizon, yet finds the rows still cached.
constexpr size_t kStepsPerCollection = 256;
/// A backlog, left by a long reader, is worked off over many commits.
constexpr size_t kLeastCollectionBudget = 4 * kStepsPerCollection;
/// A large transaction's buffers are not kept for the next.
constexpr size_t kMostRetainedBytes = size_t{1} << 20;

}  // namespace

TransactionState::TransactionState(SharedState& shared, TransactionState* next)
    : next(next),
      shared(shared),
      garbage(shared),
      undo(garbage),
      table_locks(*this),
      waiter(shared) {
  uint64_t number = 0;
  for (const TransactionState* other = next; other; other = other->next) ++number;
  view.transaction = kFirstTransactionId + (number << kSequenceBits);
}

void TransactionState::begin(Isolation level) {
  if (active) throw internal_error("a transaction is already in progress");
  active = true;
  isolation = level;
  write_count = 0;
  ++view.transaction;
  view.statement = 0;
}

void TransactionState::take_snapshot() {
  // The clock is read again once the pin is out: a collector that missed the pin saw no later time.
  pinned_epoch.store(shared.epoch.load(), std::memory_order_relaxed);
  pinned_snapshot.store(shared.clock.load());
  view.snapshot = std::min(shared.clock.load(), shared.last_visible.load());
  has_snapshot = true;
}

void TransactionState::unpin() {
  pinned_snapshot.store(kUnpinned, std::memory_order_release);
  pinned_epoch.store(kUnpinned, std::memory_order_release);
}

void TransactionState::park() {
  if (!has_snapshot || std::exchange(parked_, true)) return;
  const std::lock_guard lock(parking_lock_);
  parking_ = Parking::Parked;
}

bool TransactionState::resume_parked() {
  const std::lock_guard lock(parking_lock_);
  if (parking_ == Parking::Expired) return false;
  parking_ = Parking::InUse;
  parked_ = false;
  return true;
}

bool TransactionState::expire() {
  const std::lock_guard lock(parking_lock_);
  if (parking_ != Parking::Parked) return false;
  parking_ = Parking::Expired;
  unpin();
  return true;
}

void TransactionState::start_writing() {
  if (!active) throw internal_error("a write outside any transaction");
  if (!resume()) throw snapshot_too_old_error();
  if (pinned_snapshot == kUnpinned) take_snapshot();
  if (!writes) writes = new (undo.allocate(sizeof(WriteSet))) WriteSet{view.transaction, this};
}

void TransactionState::finish(const WriteSet* committed) noexcept {
  steps_since_collection_ += steps.size() + undo.full_blocks() * kStepsPerCollection / 8;
  const size_t budget = std::max(kLeastCollectionBudget, 2 * steps_since_collection_);
  if (!resume()) {
    const std::lock_guard lock(parking_lock_);
    parking_ = Parking::InUse;
  }
  active = has_snapshot = parked_ = false;
  writes = nullptr;
  steps.clear();
  if (steps.capacity() * sizeof(Step) > kMostRetainedBytes) steps.shrink_to_fit();
  if (log_record_.capacity() > kMostRetainedBytes) std::string().swap(log_record_);
  rollback_actions.clear();
  reads.clear();
  unpin();
  table_locks.release_all();
  waiter.announce_release();

  undo.finish(committed);
  if (steps_since_collection_ < kStepsPerCollection) return;
  steps_since_collection_ = 0;
  garbage.collect(budget, false);
}

Error snapshot_too_old_error() {
  return Error(sqlstate::kSnapshotTooOld, "snapshot too old")
      .with_detail(
          "The transaction was idle while the versions that it kept filled a quarter of the memory "
          "limit.");
}

Error concurrent_update_error() {
  return {sqlstate::kSerializationFailure, "could not serialize access due to concurrent update"};
}

}  // namespace tine::mvcc
