#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "mvcc/read_view.hpp"

namespace tine::mvcc {

class TransactionState;

/// A transaction's part in lock waits, on both sides. A waiter sleeps until a holder gives up
/// anything at all, and then looks again.
class Waiter {
 public:
  using Holders = std::vector<Waiter*>;

  explicit Waiter(TransactionState& owner) : owner_(owner) {}

  /// Returns true once `find_holders` adds none, or under WaitPolicy::Skip false at once. Throws
  /// 40P01, 55P03, 72000 and the interrupt's error. `what` completes "could not obtain lock on".
  bool wait_while(FunctionRef<void(Holders&)> find_holders, WaitPolicy policy,
                  std::string_view what);

  /// For `find_holders`, if the lock has a queue: adds those who are only `ahead` in it. Should
  /// that close a cycle, this waiter is allowed to pass them instead of failing.
  void yield_to(const Holders& ahead, Holders& holders);
  /// The sessions that it is now asleep for. For any thread.
  std::vector<uint32_t> blocking_sessions() const;

  /// To be called after giving up any lock.
  void announce_release() {
    ++releases_;
    if (sleepers_.load() > 0) [[unlikely]]
      wake_sleepers();
  }

  const Interrupt* interrupt = nullptr;
  std::chrono::milliseconds timeout{0};
  /// Background work. It waits only briefly, so it is in no deadlock and NOWAIT overlooks it.
  std::atomic<bool> is_system{false};
  std::atomic<uint32_t> session{0};  ///< As clients know it; 0 if it is none.

 private:
  using Clock = std::chrono::steady_clock;

  /// Stands for as long as the holder has released nothing.
  struct Edge {
    bool stands() const { return holder->releases_.load() == releases; }

    Waiter* holder;
    uint64_t releases;
    bool by_queue = false;  ///< The "holder" is only ahead in a queue.
  };

  void sleep(const std::vector<Edge>& edges, Clock::time_point deadline);
  void resolve_cycles();
  /// The waiters of a cycle through this one, each with its edge; empty if there is none.
  std::vector<std::pair<Waiter*, Edge>> find_cycle();
  bool is_blocked_by(const Edge& edge) const {
    return edge.stands() && !(edge.by_queue && passes_queue_);
  }
  void wake_sleepers();

  TransactionState& owner_;
  std::atomic<uint64_t> releases_{0};
  std::atomic<uint32_t> sleepers_{0};
  std::condition_variable released_;
  std::vector<Edge> waits_for_;  ///< Under SharedState::wait_mutex.
  Holders yielded_to_;
  std::atomic<bool> passes_queue_{false};
};

}  // namespace tine::mvcc
