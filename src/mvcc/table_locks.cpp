#include "mvcc/table_locks.hpp"

#include <algorithm>
#include <utility>

#include "base/scope_exit.hpp"
#include "mvcc/transaction_state.hpp"

namespace tine::mvcc {

bool TableLocks::holds(uint64_t table, TableLockMode mode) const {
  return std::ranges::any_of(
      held_, [&](const Held& held) { return held.table == table && covers(held.mode, mode); });
}

bool TableLocks::lock(uint64_t table, TableLockMode mode, WaitPolicy policy) {
  if (holds(table, mode)) return false;
  if (is_weak(mode) && lock_unopposed(table, mode)) [[likely]]
    return false;
  // A table is never skipped.
  return lock_in_turn(table, mode, policy == WaitPolicy::Skip ? WaitPolicy::Wait : policy);
}

/// A strong request counts itself, and then takes `lock_` to look at `held_`. If it takes that
/// before this function does, the count is seen here. If after, it finds the new entry.
bool TableLocks::lock_unopposed(uint64_t table, TableLockMode mode) {
  const std::lock_guard lock(lock_);
  if (owner_.shared.table_lock_queues.strong_requests(table).load() != 0) return false;
  held_.push_back({table, mode, ++last_serial_});
  return true;
}

bool TableLocks::lock_in_turn(uint64_t table, TableLockMode mode, WaitPolicy policy) {
  enqueue(table, mode);
  ScopeExit withdraw([&] {
    dequeue(table, mode);
    owner_.waiter.announce_release();
  });
  bool waited = false;
  const auto find_rivals = [&](Waiter::Holders& rivals) {
    grant_or_find_rivals(table, mode, rivals);
    waited |= !rivals.empty();
  };
  owner_.waiter.wait_while(find_rivals, policy, "relation");
  withdraw.dismiss();
  return waited;
}

/// At the end, but before any request that is already waiting for this transaction.
void TableLocks::enqueue(uint64_t table, TableLockMode mode) {
  TableLockQueues& queues = owner_.shared.table_lock_queues;
  const std::lock_guard lock(queues.mutex);
  Queue& queue = queues.by_table[table];
  const auto place = std::ranges::find_if(queue, [&](const TableLockQueues::Request& request) {
    return !request.granted && find_conflict(table, request.mode) != 0;
  });
  queue.insert(place, {&owner_, mode});
  if (!is_weak(mode)) ++queues.strong_requests(table);
}

void TableLocks::grant_or_find_rivals(uint64_t table, TableLockMode mode, Waiter::Holders& rivals) {
  TableLockQueues& queues = owner_.shared.table_lock_queues;
  const std::lock_guard lock(queues.mutex);
  TableLockQueues::Request* own = nullptr;
  Waiter::Holders ahead;
  for (TableLockQueues::Request& request : queues.by_table.at(table)) {
    if (request.owner == &owner_) {
      if (!request.granted) own = &request;
    } else if (conflict(request.mode, mode)) {
      if (request.granted) rivals.push_back(&request.owner->waiter);
      if (!request.granted && !own) ahead.push_back(&request.owner->waiter);
    }
  }
  if (!is_weak(mode)) {
    for (TransactionState* other = owner_.shared.first_transaction; other; other = other->next) {
      if (other != &owner_ && std::ranges::count(rivals, &other->waiter) == 0 &&
          other->table_locks.find_conflict(table, mode) != 0)
        rivals.push_back(&other->waiter);
    }
  }
  owner_.waiter.yield_to(ahead, rivals);
  if (!rivals.empty()) return;

  {
    const std::lock_guard others_read(lock_);
    held_.push_back({table, mode, ++last_serial_});
  }
  if (is_weak(mode)) return dequeue_locked(table, mode);
  if (own) own->granted = true;
  ++strong_held_;
}

void TableLocks::dequeue(uint64_t table, TableLockMode mode) noexcept {
  const std::lock_guard lock(owner_.shared.table_lock_queues.mutex);
  dequeue_locked(table, mode);
}

void TableLocks::dequeue_locked(uint64_t table, TableLockMode mode) noexcept {
  TableLockQueues& queues = owner_.shared.table_lock_queues;
  const auto queue = queues.by_table.find(table);
  std::erase_if(queue->second, [&](const TableLockQueues::Request& request) {
    return request.owner == &owner_ && request.mode == mode;
  });
  if (queue->second.empty()) queues.by_table.erase(queue);
  if (!is_weak(mode)) --queues.strong_requests(table);
}

uint64_t TableLocks::find_conflict(uint64_t table, TableLockMode mode) {
  const std::lock_guard lock(lock_);
  const auto found = std::ranges::find_if(
      held_, [&](const Held& held) { return held.table == table && conflict(held.mode, mode); });
  return found == held_.end() ? 0 : found->serial;
}

void TableLocks::outwait_holders(uint64_t table, TableLockMode mode) {
  std::vector<std::pair<TransactionState*, uint64_t>> holders;
  for (TransactionState* other = owner_.shared.first_transaction; other; other = other->next) {
    if (other == &owner_) continue;
    if (const uint64_t serial = other->table_locks.find_conflict(table, mode))
      holders.emplace_back(other, serial);
  }
  const auto find_remaining = [&](Waiter::Holders& remaining) {
    for (const auto& [other, serial] : holders) {
      if (other->table_locks.find_conflict(table, mode) == serial)
        remaining.push_back(&other->waiter);
    }
  };
  owner_.waiter.wait_while(find_remaining, WaitPolicy::Wait, "relation");
}

void TableLocks::weaken_down_to(size_t count) noexcept {
  for (size_t i = count; i < held_.size(); ++i) {
    std::unique_lock lock(lock_);
    const TableLockMode mode = std::exchange(held_[i].mode, TableLockMode::AccessShare);
    lock.unlock();
    if (is_weak(mode)) continue;
    dequeue(held_[i].table, mode);
    --strong_held_;
  }
}

void TableLocks::release_down_to(size_t count) noexcept {
  if (count >= held_.size()) return;
  if (strong_held_ > 0) [[unlikely]]
    weaken_down_to(count);
  const std::lock_guard lock(lock_);
  held_.resize(count);
}

}  // namespace tine::mvcc
