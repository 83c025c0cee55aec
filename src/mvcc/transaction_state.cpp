#include "mvcc/transaction_state.hpp"

#include <algorithm>
#include <utility>
#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"

namespace tine::mvcc {
namespace {

/// An id is a session's number and, in these low bits, a count of its transactions.
constexpr int kSequenceBits = 46;

/// Enough to spread the cost of finding the horizon, and few enough that the rows are still in the
/// processor's cache when they are collected.
constexpr size_t kStepsPerCollection = 256;
/// A backlog, left by a long reader, is worked off over many commits.
constexpr size_t kLeastCollectionBudget = 4 * kStepsPerCollection;
/// A large transaction's buffers are not kept for the next.
constexpr size_t kMostRetainedBytes = size_t{128} << 10;

}  // namespace

TransactionState::TransactionState(SharedState& shared, TransactionState* next)
    : next(next),
      shared(shared),
      garbage(shared),
      undo(garbage),
      table_locks(*this),
      waiter(*this) {
  uint64_t number = 0;
  for (const TransactionState* other = next; other; other = other->next) ++number;
  view.transaction = kFirstTransactionId + (number << kSequenceBits);
}

void TransactionState::begin(Isolation level) {
  if (active) throw internal_error("a transaction is already in progress");
  active = true;
  isolation = level;
  write_count = 0;
  commits_seen.begin_transaction();
  ++view.transaction;
  view.statement = 0;
}

void TransactionState::take_snapshot() {
  refusals_at_snapshot.store(memory_refusals(), std::memory_order_relaxed);
  // The snapshot comes from a second reading of the clock, after the pin is set. A collector that
  // missed the pin read the clock earlier, and so unlinks nothing that this snapshot needs.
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
  parked_at_ = std::chrono::steady_clock::now();
  // Between statements it points to nothing that could be retired.
  pinned_epoch.store(kUnpinned, std::memory_order_release);
}

bool TransactionState::resume_parked() {
  const std::lock_guard lock(parking_lock_);
  if (parking_ == Parking::Expired) return false;
  parking_ = Parking::InUse;
  parked_ = false;
  if (pinned_epoch == kUnpinned && pinned_snapshot != kUnpinned) pin_epoch();
  return true;
}

void TransactionState::forget_expiry() {
  const std::lock_guard lock(parking_lock_);
  parking_ = Parking::InUse;
  parked_ = false;
}

void TransactionState::wait_parked(FunctionRef<void()> wait) {
  if (parked_ || pinned_snapshot == kUnpinned) return wait();
  {
    const std::lock_guard lock(parking_lock_);
    parking_ = Parking::Parked;
    parked_at_ = std::chrono::steady_clock::now();
    parked_ = true;
  }
  const bool for_one_statement = isolation == Isolation::ReadCommitted;
  bool kept = false;
  {
    const ScopeExit unpark([&] {
      kept = resume();
      if (!kept && for_one_statement) forget_expiry();
    });
    wait();
  }
  if (kept) return;
  if (!for_one_statement || !view_is_expendable) throw snapshot_too_old_error();
  take_snapshot();
}

void TransactionState::with_epoch_pinned(FunctionRef<void()> work) {
  // While it is parked, expire() could take the pin away.
  const bool was_parked = parked_;
  resume();
  const bool was_unpinned = pinned_epoch == kUnpinned;
  if (was_unpinned) pin_epoch();
  const ScopeExit restore([&] {
    if (was_unpinned) pinned_epoch.store(kUnpinned, std::memory_order_release);
    if (was_parked) park();
  });
  work();
}

bool TransactionState::expire(std::chrono::milliseconds patience) {
  const std::lock_guard lock(parking_lock_);
  if (parking_ != Parking::Parked || std::chrono::steady_clock::now() - parked_at_ < patience)
    return false;
  parking_ = Parking::Expired;
  unpin();
  return true;
}

void TransactionState::grow_steps() {
  const size_t capacity = 2 * steps.size() + 64;
  // A commit copies the steps. The charge includes the unused capacity, which leaves room for that.
  if (capacity * sizeof(UndoStep) > kMostRetainedBytes)
    steps_charge_.resize(capacity * sizeof(UndoStep));
  steps.reserve(capacity);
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
  if (parked_) forget_expiry();
  active = has_snapshot = false;
  writes = nullptr;
  steps.clear();
  if (steps_charge_.size() > 0) {
    steps.shrink_to_fit();
    steps_charge_ = {};
  }
  if (log_record_.capacity() > kMostRetainedBytes) std::string().swap(log_record_);
  rollback_actions.clear();
  reads.clear();
  // Before unpinning: otherwise a collector could see a horizon past this commit, not find it in
  // any queue, and free a dropped relation that its versions point to.
  undo.finish(committed);
  unpin();
  key_shares.release_all();
  table_locks.release_all();
  waiter.announce_release();

  if (steps_since_collection_ < kStepsPerCollection) return;
  steps_since_collection_ = 0;
  garbage.collect(budget, false);
}

Error snapshot_too_old_error() {
  return Error(sqlstate::kSnapshotTooOld, "snapshot too old")
      .with_detail(
          "The transaction was idle or waiting while the versions that it kept took memory that "
          "others need.");
}

Error concurrent_update_error() {
  return {sqlstate::kSerializationFailure, "could not serialize access due to concurrent update"};
}

}  // namespace tine::mvcc
