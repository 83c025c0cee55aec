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
  while (true) {
    // A holder found again after its count was read was holding on at that count.
    edges.clear();
    for (Waiter* holder : holders) edges.push_back({holder, holder->releases_.load()});
    holders.clear();
    find_holders(holders);
    if (holders.empty()) return true;
    if (policy == WaitPolicy::Skip) return false;
    if (policy == WaitPolicy::NoWait && !holders.front()->is_system)
      throw Error(sqlstate::kLockNotAvailable, "could not obtain lock on {}", what);
    if (std::ranges::equal(holders, edges, {}, {}, &Edge::holder))
      owner_.wait_parked([&] { sleep(edges, deadline); });
  }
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
  if (closes_cycle()) {
    throw Error(sqlstate::kDeadlockDetected, "deadlock detected")
        .with_detail("This transaction waits for a lock whose holder is waiting for it in turn.");
  }
  while (std::ranges::all_of(edges, &Edge::stands)) {
    if (interrupt) interrupt->check();
    const Clock::time_point now = Clock::now();
    if (now >= deadline)
      throw Error(sqlstate::kLockNotAvailable, "canceling statement due to lock timeout");
    first.holder->released_.wait_until(lock, std::min(deadline, now + kInterruptPoll));
  }
}

bool Waiter::closes_cycle() const {
  std::vector<const Waiter*> reached{this};
  for (size_t i = 0; i < reached.size(); ++i) {
    for (const Edge& edge : reached[i]->waits_for_) {
      if (!edge.stands()) continue;
      if (edge.holder == this) return true;
      if (std::ranges::find(reached, edge.holder) == reached.end()) reached.push_back(edge.holder);
    }
  }
  return false;
}

void Waiter::wake_sleepers() {
  // A sleeper holds the mutex from its last look until it sleeps.
  std::unique_lock(owner_.shared.wait_mutex).unlock();
  released_.notify_all();
}

}  // namespace tine::mvcc
