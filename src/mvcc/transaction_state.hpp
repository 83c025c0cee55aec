#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <mutex>
#include <new>
#include <span>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "memory/charged.hpp"
#include "mvcc/commits_seen.hpp"
#include "mvcc/garbage.hpp"
#include "mvcc/key_shares.hpp"
#include "mvcc/read_set.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/shared_state.hpp"
#include "mvcc/table_locks.hpp"
#include "mvcc/transaction.hpp"
#include "mvcc/undo_buffer.hpp"
#include "mvcc/waiter.hpp"

namespace tine::mvcc {

/// The inside of a Transaction. It outlives its session, since versions point to it, and passes
/// to a later one.
class alignas(64) TransactionState {
 public:
  static constexpr uint64_t kUnpinned = UINT64_MAX;

  TransactionState(SharedState& shared, TransactionState* next);

  void begin(Isolation level);
  void take_snapshot();
  /// Keeps retired objects from being freed, but holds back no versions.
  void pin_epoch() { pinned_epoch.store(shared.epoch.load()); }
  void unpin();

  /// Between statements, lets expire() take the snapshot away.
  void park();
  /// Ends that. Returns false if the snapshot is gone.
  bool resume() { return !parked_ || resume_parked(); }
  void wait_parked(FunctionRef<void()> wait);
  /// For work that needs no snapshot and may come between statements, when no epoch is pinned.
  void with_epoch_pinned(FunctionRef<void()> work);
  /// From another thread: unpins the snapshot if it has been parked that long. Returns whether it
  /// did.
  bool expire(std::chrono::milliseconds patience);

  /// Null unless reads must be noted.
  static ReadSet* reads_of(Transaction* transaction) {
    if (!transaction || transaction->state().isolation != Isolation::Serializable) return nullptr;
    return &transaction->state().reads;
  }
  /// What is committed by now, and all of this transaction's own writes.
  ReadView latest_view() const { return {shared.clock.load(), view.transaction, UINT32_MAX}; }

  /// Comes before every write.
  void prepare_write() {
    if (!writes || parked_ || pinned_snapshot.load(std::memory_order_relaxed) == kUnpinned)
        [[unlikely]]
      start_writing();
  }
  void make_room_for_step() {
    if (steps.size() == steps.capacity()) [[unlikely]]
      grow_steps();
  }
  /// A version of the current statement with `extra` bytes after it, not yet linked. Afterwards
  /// add_step() cannot fail.
  Version& make_version(StepKind kind, Relation* relation, RowId row, size_t extra = 0) {
    make_room_for_step();
    return *new (undo.allocate(sizeof(Version) + extra)) Version{.owner = writes,
                                                                 .relation = relation,
                                                                 .row = row,
                                                                 .statement = view.statement,
                                                                 .kind = kind};
  }
  /// Inside the same pass of the fork gate that links the version, which must be complete by now.
  void add_step(Version& version) {
    undo.note_written();
    const uint64_t id = version.relation ? version.relation->id() : 0;
    const StepKind kind = version.kind.load(std::memory_order_relaxed);
    steps.push_back(
        {&version, hash_row(id, version.row), relation_bit(id), kind, version.is_batch});
    write_count += kind != StepKind::Lock;
  }

  /// Those in which its steps have changed rows, each once. Good until the next call.
  std::span<const Relation* const> changed_relations();
  Timestamp commit(const Transaction::CommitHooks* hooks);
  /// Throws 40001 if a commit after `checked` changed what was read. Returns how far it looked.
  Timestamp validate(Timestamp checked);
  void rollback_to(Transaction::Mark mark, Transaction::RowLocks locks) noexcept;
  void rollback() noexcept;

  // Read by other threads.
  std::atomic<Timestamp> pinned_snapshot{kUnpinned};
  std::atomic<uint64_t> pinned_epoch{kUnpinned};
  std::atomic<uint64_t> refusals_at_snapshot{0};  ///< Its snapshot has caused none of these.
  std::atomic<bool> taken{true};
  TransactionState* const next;

  alignas(64) SharedState& shared;
  ReadView view;
  Isolation isolation = Isolation::ReadCommitted;
  bool active = false;
  bool has_snapshot = false;
  bool view_is_expendable = false;
  WriteSet* writes = nullptr;
  uint64_t write_count = 0;
  std::vector<UndoStep> steps;
  std::vector<std::function<void()>> rollback_actions;
  ReadSet reads;
  CommitsSeen commits_seen;
  Garbage garbage;
  UndoBuffer undo;
  TableLocks table_locks;
  Waiter waiter;
  KeyShares key_shares{shared, waiter};

 private:
  bool resume_parked();
  void forget_expiry();
  void grow_steps();
  void start_writing();
  Timestamp publish(const Transaction::CommitHooks* hooks);
  void undo_steps(size_t mark, Transaction::RowLocks locks) noexcept;
  void finish(const WriteSet* committed) noexcept;

  enum class Parking : uint8_t { InUse, Parked, Expired };

  bool parked_ = false;  ///< Whether the owner must look at `parking_`.
  SpinLock parking_lock_;
  Parking parking_ = Parking::InUse;
  std::chrono::steady_clock::time_point parked_at_;
  MemoryCharge steps_charge_;
  std::string log_record_;
  std::vector<const Relation*> changed_relations_;
  size_t steps_since_collection_ = 0;
};

Error concurrent_update_error();
Error snapshot_too_old_error();

}  // namespace tine::mvcc
