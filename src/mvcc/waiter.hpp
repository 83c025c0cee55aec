#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "mvcc/read_view.hpp"

namespace tine::mvcc {

class TransactionState;

/// A transaction's part in lock waits, on both sides. Locks have no queues: a waiter sleeps until
/// the holder gives up anything at all, and then looks again.
class Waiter {
 public:
  using Holders = std::vector<Waiter*>;

  explicit Waiter(TransactionState& owner) : owner_(owner) {}

  /// Returns true once `find_holders` adds none, or under WaitPolicy::Skip false at once. Throws
  /// 40P01, 55P03, 72000 and the interrupt's error. `what` completes "could not obtain lock on".
  bool wait_while(FunctionRef<void(Holders&)> find_holders, WaitPolicy policy,
                  std::string_view what);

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

 private:
  using Clock = std::chrono::steady_clock;

  /// Stands for as long as the holder has released nothing.
  struct Edge {
    bool stands() const { return holder->releases_.load() == releases; }

    Waiter* holder;
    uint64_t releases;
  };

  void sleep(const std::vector<Edge>& edges, Clock::time_point deadline);
  bool closes_cycle() const;
  void wake_sleepers();

  TransactionState& owner_;
  std::atomic<uint64_t> releases_{0};
  std::atomic<uint32_t> sleepers_{0};
  std::condition_variable released_;
  std::vector<Edge> waits_for_;  ///< Under SharedState::wait_mutex.
};

}  // namespace tine::mvcc
