#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <vector>

#include "memory/spin_lock.hpp"
#include "mvcc/table_lock_mode.hpp"
#include "mvcc/waiter.hpp"

namespace tine::mvcc {

class TransactionState;

/// Per table, the strong locks that are held, and the requests of any mode that wait.
struct TableLockQueues {
  struct Request {
    TransactionState* owner;
    TableLockMode mode;
    bool granted = false;
  };
  using Queue = std::vector<Request>;  ///< In the order of service.

  std::atomic<uint32_t>& strong_requests(uint64_t table) {
    return strong_counts[table % strong_counts.size()];
  }

  alignas(64) std::array<std::atomic<uint32_t>, 1024> strong_counts{};
  alignas(64) std::mutex mutex;
  std::map<uint64_t, Queue> by_table;
};

/// The table locks that one transaction holds. Weak ones are noted here and nowhere else, so they
/// cost no shared write; whoever wants a strong one looks through everybody's. A request also waits
/// for earlier ones that it conflicts with, so that a stream of weak locks cannot starve a strong.
class TableLocks {
 public:
  explicit TableLocks(TransactionState& owner) : owner_(owner) {}

  /// Returns whether it had to wait.
  bool lock(uint64_t table, TableLockMode mode, WaitPolicy policy);
  /// Whether it has a lock that keeps out all that `mode` would.
  bool holds(uint64_t table, TableLockMode mode) const;
  /// Waits for those who now hold a lock that conflicts with `mode`, but holds nobody back.
  void outwait_holders(uint64_t table, TableLockMode mode);

  size_t count() const { return held_.size(); }
  /// The caller announces these releases.
  void release_all() noexcept { release_down_to(0); }
  /// Leaves the oldest `count` locks.
  void release_down_to(size_t count) noexcept;
  /// Turns all but the oldest `count` locks into AccessShare.
  void weaken_down_to(size_t count) noexcept;

 private:
  using Queue = TableLockQueues::Queue;

  struct Held {
    uint64_t table;
    TableLockMode mode;
    uint64_t serial;  ///< Tells it from the same lock taken again.
  };

  bool lock_unopposed(uint64_t table, TableLockMode mode);
  bool lock_in_turn(uint64_t table, TableLockMode mode, WaitPolicy policy);
  void enqueue(uint64_t table, TableLockMode mode);
  void grant_or_find_rivals(uint64_t table, TableLockMode mode, Waiter::Holders& rivals);
  void dequeue(uint64_t table, TableLockMode mode) noexcept;
  void dequeue_locked(uint64_t table, TableLockMode mode) noexcept;
  /// The serial of the oldest lock held that conflicts with `mode`, or 0. For any thread.
  uint64_t find_conflict(uint64_t table, TableLockMode mode);

  TransactionState& owner_;
  SpinLock lock_;  ///< For changing `held_`, and for others to read it.
  std::vector<Held> held_;
  uint64_t last_serial_ = 0;
  size_t strong_held_ = 0;
};

}  // namespace tine::mvcc
