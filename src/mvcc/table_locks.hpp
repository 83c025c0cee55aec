#pragma once

#include <cstdint>
#include <vector>

#include "memory/spin_lock.hpp"
#include "mvcc/waiter.hpp"

namespace tine::mvcc {

class TransactionState;

/// The table locks that one transaction holds. Shared ones are noted here and nowhere else, so
/// they cost no shared write; whoever wants an exclusive one looks through everybody's.
class TableLocks {
 public:
  explicit TableLocks(TransactionState& owner) : owner_(owner) {}

  /// Both return whether they had to wait.
  bool lock_shared(uint64_t id, WaitPolicy policy);
  bool lock_exclusive(uint64_t id, WaitPolicy policy);
  /// The caller announces the release.
  void release_all();

 private:
  bool try_lock_shared(uint64_t id);
  bool holds_shared(uint64_t id);
  /// Adds another transaction that has or has claimed the exclusive lock.
  void find_exclusive_holder(uint64_t id, Waiter::Holders& holders) const;
  void release_newest_exclusive();

  TransactionState& owner_;
  SpinLock lock_;  ///< For changing `shared_`, and for others to read it.
  std::vector<uint64_t> shared_;
  std::vector<uint64_t> exclusive_;
};

}  // namespace tine::mvcc
