#include "mvcc/waiter.hpp"

#include <algorithm>
#include <mutex>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "mvcc/transaction_state.hpp"

namespace tine::mvcc {
namespace {

/// A few microseconds: a short transaction on another core ends sooner than a sleeper wakes.
constexpr int kSpinsBeforeSleep = 400;
constexpr std::chrono::milliseconds kInterruptPoll{10};

}  // namespace

bool Waiter::wait_while(FunctionRef<void(Holders&)> find_holders, WaitPolicy policy,
                        std::string_view what) {
  const Clock::time_point deadline =
      timeout.count() > 0 ? Clock::now() + timeout : Clock::time_point::max();
  Holders holders;
  std::vector<Edge> edges;
  passes_queue_.store(false, std::memory_order_relaxed);
  while (true) {
    // It sleeps only on holders that it has found twice, and reads their counts in between. With
    // the count read last, it could miss a release and sleep for good:
    //   waiter: finds the holder
    //   holder: releases the lock, and counts that
    //   waiter: reads the count, and sleeps until it changes
    edges.clear();
    for (Waiter* holder : holders) edges.push_back({holder, holder->releases_.load()});
    holders.clear();
    yielded_to_.clear();
    find_holders(holders);
    if (holders.empty()) return true;
    if (policy == WaitPolicy::Skip) return false;
    if (policy == WaitPolicy::NoWait && !holders.front()->is_system)
      throw Error(sqlstate::kLockNotAvailable, "could not obtain lock on {}", what);
    if (!std::ranges::equal(holders, edges, {}, {}, &Edge::holder)) continue;
    for (Edge& edge : edges) edge.by_queue = std::ranges::count(yielded_to_, edge.holder) != 0;
    owner_.wait_parked([&] { sleep(edges, deadline); });
  }
}

void Waiter::yield_to(const Holders& ahead, Holders& holders) {
  if (passes_queue_) return;
  for (Waiter* other : ahead) {
    if (std::ranges::count(holders, other) != 0) continue;
    holders.push_back(other);
    yielded_to_.push_back(other);
  }
}

std::vector<uint32_t> Waiter::blocking_sessions() const {
  const std::lock_guard lock(owner_.shared.wait_mutex);
  std::vector<uint32_t> sessions;
  for (const Edge& edge : waits_for_) {
    if (!is_blocked_by(edge)) return {};  // It is about to look again.
    if (const uint32_t other = edge.holder->session) sessions.push_back(other);
  }
  return sessions;
}

void Waiter::sleep(const std::vector<Edge>& edges, Clock::time_point deadline) {
  const Edge first = edges.front();
  for (int spin = 0; spin < kSpinsBeforeSleep; ++spin) {
    if (!first.stands()) return;
    __builtin_ia32_pause();
  }

  std::unique_lock lock(owner_.shared.wait_mutex);
  if (!is_system) waits_for_ = edges;
  ++first.holder->sleepers_;
  const ScopeExit wake([&] {
    --first.holder->sleepers_;
    waits_for_.clear();
  });
  resolve_cycles();
  while (std::ranges::all_of(edges, [&](const Edge& edge) { return is_blocked_by(edge); })) {
    if (interrupt) interrupt->check();
    const Clock::time_point now = Clock::now();
    if (now >= deadline)
      throw Error(sqlstate::kLockNotAvailable, "canceling statement due to lock timeout");
    first.holder->released_.wait_until(lock, std::min(deadline, now + kInterruptPoll));
  }
}

/// A cycle in which somebody merely waits its turn is no deadlock:
///   A holds a weak lock on t, and B queues for a strong one
///   C holds a row, and queues behind B for a weak lock on t
///   A waits for C's row
/// C is let past B, and all three can finish.
void Waiter::resolve_cycles() {
  for (auto cycle = find_cycle(); !cycle.empty(); cycle = find_cycle()) {
    const auto queued =
        std::ranges::find_if(cycle, [](const auto& link) { return link.second.by_queue; });
    if (queued == cycle.end()) {
      throw Error(sqlstate::kDeadlockDetected, "deadlock detected")
          .with_detail("This transaction waits for a lock whose holder is waiting for it in turn.");
    }
    Waiter& passing = *queued->first;
    passing.passes_queue_ = true;
    passing.waits_for_.front().holder->released_.notify_all();
  }
}

std::vector<std::pair<Waiter*, Waiter::Edge>> Waiter::find_cycle() {
  struct Reached {
    Waiter* waiter;
    size_t from;
    Edge by;
  };
  std::vector<Reached> reached{{this, 0, {}}};
  for (size_t i = 0; i < reached.size(); ++i) {
    Waiter* const waiter = reached[i].waiter;
    for (const Edge& edge : waiter->waits_for_) {
      if (!waiter->is_blocked_by(edge)) continue;
      if (edge.holder == this) {
        std::vector<std::pair<Waiter*, Edge>> cycle{{waiter, edge}};
        for (size_t back = i; back != 0; back = reached[back].from)
          cycle.emplace_back(reached[reached[back].from].waiter, reached[back].by);
        return cycle;
      }
      if (std::ranges::count(reached, edge.holder, &Reached::waiter) == 0)
        reached.push_back({edge.holder, i, edge});
    }
  }
  return {};
}

void Waiter::wake_sleepers() {
  // A sleeper holds the mutex from its last look until it sleeps.
  std::unique_lock(owner_.shared.wait_mutex).unlock();
  released_.notify_all();
}

}  // namespace tine::mvcc
