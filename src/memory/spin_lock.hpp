#pragma once

#include <sched.h>

#include <atomic>

namespace tine {

/// Paces a wait that normally lasts nanoseconds, but longer if the other thread was preempted.
class Backoff {
 public:
  void pause() {
    if (++rounds_ < kSpins) {
      __builtin_ia32_pause();
    } else {
      sched_yield();
    }
  }

 private:
  static constexpr unsigned kSpins = 256;

  unsigned rounds_ = 0;
};

/// A mutex for short critical sections, which costs one atomic instruction when it is free.
class SpinLock {
 public:
  bool try_lock() { return !locked_.exchange(true); }
  void lock() {
    for (Backoff backoff; !try_lock();)
      while (locked_.load(std::memory_order_relaxed)) backoff.pause();
  }
  void unlock() { locked_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> locked_{false};
};

}  // namespace tine
