#include "mvcc/table_locks.hpp"

#include <algorithm>
#include <mutex>

#include "base/scope_exit.hpp"
#include "mvcc/transaction_state.hpp"

namespace tine::mvcc {
namespace {

/// A table is never skipped.
WaitPolicy for_table(WaitPolicy policy) {
  return policy == WaitPolicy::Skip ? WaitPolicy::Wait : policy;
}

}  // namespace

bool TableLocks::lock_shared(uint64_t id, WaitPolicy policy) {
  if (std::ranges::find(shared_, id) != shared_.end()) return false;
  bool waited = false;
  while (!try_lock_shared(id)) {
    waited = true;
    owner_.waiter.wait_while([&](Waiter::Holders& holders) { find_exclusive_holder(id, holders); },
                             for_table(policy), "relation");
  }
  return waited;
}

bool TableLocks::try_lock_shared(uint64_t id) {
  // A claimant counts itself before it takes this lock, so one of the two sees the other.
  std::unique_lock lock(lock_);
  shared_.push_back(id);
  if (owner_.shared.exclusive_lock_count.load() == 0) [[likely]]
    return true;
  lock.unlock();

  Waiter::Holders holders;
  find_exclusive_holder(id, holders);
  if (holders.empty()) return true;
  lock.lock();
  shared_.pop_back();
  lock.unlock();
  owner_.waiter.announce_release();
  return false;
}

bool TableLocks::lock_exclusive(uint64_t id, WaitPolicy policy) {
  if (std::ranges::find(exclusive_, id) != exclusive_.end()) return false;
  SharedState& shared = owner_.shared;
  bool waited = false;
  const auto wait_while = [&](auto find_holders) {
    const auto find = [&](Waiter::Holders& holders) {
      find_holders(holders);
      waited |= !holders.empty();
    };
    owner_.waiter.wait_while(find, for_table(policy), "relation");
  };
  const auto find_sharers = [&](Waiter::Holders& holders) {
    for (TransactionState* other = shared.first_transaction; other; other = other->next)
      if (other != &owner_ && other->table_locks.holds_shared(id))
        holders.push_back(&other->waiter);
  };

  exclusive_.reserve(exclusive_.size() + 1);
  wait_while([&](Waiter::Holders& holders) {
    const std::lock_guard lock(shared.table_lock_mutex);
    const auto [entry, claimed] = shared.exclusive_locks.try_emplace(id, &owner_);
    if (!claimed) return holders.push_back(&entry->second->waiter);
    ++shared.exclusive_lock_count;
    exclusive_.push_back(id);
  });
  ScopeExit withdraw([&] {
    release_newest_exclusive();
    owner_.waiter.announce_release();
  });
  wait_while(find_sharers);
  withdraw.dismiss();
  return waited;
}

void TableLocks::release_all() {
  while (!exclusive_.empty()) release_newest_exclusive();
  if (shared_.empty()) return;
  const std::lock_guard lock(lock_);
  shared_.clear();
}

bool TableLocks::holds_shared(uint64_t id) {
  const std::lock_guard lock(lock_);
  return std::ranges::find(shared_, id) != shared_.end();
}

void TableLocks::find_exclusive_holder(uint64_t id, Waiter::Holders& holders) const {
  SharedState& shared = owner_.shared;
  const std::lock_guard lock(shared.table_lock_mutex);
  const auto entry = shared.exclusive_locks.find(id);
  if (entry != shared.exclusive_locks.end() && entry->second != &owner_)
    holders.push_back(&entry->second->waiter);
}

void TableLocks::release_newest_exclusive() {
  SharedState& shared = owner_.shared;
  const std::lock_guard lock(shared.table_lock_mutex);
  shared.exclusive_locks.erase(exclusive_.back());
  --shared.exclusive_lock_count;
  exclusive_.pop_back();
}

}  // namespace tine::mvcc
