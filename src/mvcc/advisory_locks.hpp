#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <mutex>

#include "mvcc/read_view.hpp"

namespace tine::mvcc {

class Transaction;
class Waiter;

/// Locks on numbers, whose meaning is up to applications. A holder is a session, known by its
/// Transaction, and may take a lock again. Waits take part in deadlock detection.
class AdvisoryLocks {
 public:
  struct Key {
    auto operator<=>(const Key&) const = default;

    int64_t number = 0;
    bool is_pair = false;  ///< Two 32-bit numbers never collide with one of 64.
  };

  struct Lock {
    Key key;
    bool shared = false;
    bool for_session = false;  ///< Else the engine releases it as the transaction ends.
  };

  /// False if another session is in the way, under WaitPolicy::Skip.
  bool acquire(Transaction& holder, const Lock& lock, WaitPolicy policy);
  /// Undoes one acquire(); false if there was none.
  bool release(Transaction& holder, const Lock& lock);
  void release_session_locks(Transaction& holder);

 private:
  struct Hold {
    bool operator==(const Hold&) const = default;

    Waiter* holder;
    bool shared;
    bool for_session;
  };

  std::mutex mutex_;
  std::multimap<Key, Hold> holds_;
};

}  // namespace tine::mvcc
