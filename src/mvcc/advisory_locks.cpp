#include "mvcc/advisory_locks.hpp"

#include <algorithm>

#include "mvcc/transaction.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/waiter.hpp"

namespace tine::mvcc {

bool AdvisoryLocks::acquire(Transaction& holder, const Lock& lock, WaitPolicy policy) {
  Waiter& self = holder.state().waiter;
  const auto take_or_find_rivals = [&](Waiter::Holders& rivals) {
    const std::lock_guard guard(mutex_);
    for (auto [entry, end] = holds_.equal_range(lock.key); entry != end; ++entry) {
      const Hold& hold = entry->second;
      if (hold.holder != &self && !(hold.shared && lock.shared)) rivals.push_back(hold.holder);
    }
    if (rivals.empty()) holds_.emplace(lock.key, Hold{&self, lock.shared, lock.for_session});
  };
  return self.wait_while(take_or_find_rivals, policy, "an advisory key");
}

bool AdvisoryLocks::release(Transaction& holder, const Lock& lock) {
  const Hold hold{&holder.state().waiter, lock.shared, lock.for_session};
  std::unique_lock guard(mutex_);
  const auto [first, end] = holds_.equal_range(lock.key);
  const auto entry =
      std::find_if(first, end, [&](const auto& each) { return each.second == hold; });
  if (entry == end) return false;
  holds_.erase(entry);
  guard.unlock();
  hold.holder->announce_release();
  return true;
}

void AdvisoryLocks::release_session_locks(Transaction& holder) {
  Waiter& self = holder.state().waiter;
  std::unique_lock guard(mutex_);
  std::erase_if(holds_, [&](const auto& each) {
    return each.second.holder == &self && each.second.for_session;
  });
  guard.unlock();
  self.announce_release();
}

}  // namespace tine::mvcc
