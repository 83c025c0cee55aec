#pragma once

#include <algorithm>
#include <cstdint>

namespace tine::bench::driver {

/// When one thread's transactions fall due, in nanoseconds. The threads take turns at even
/// intervals, however long a transaction takes, so a thread that falls behind catches up.
class Schedule {
 public:
  Schedule(double rate, unsigned number, unsigned count, int64_t start)
      : interval_(std::min(1e9 / rate, kNever)), turn_(number), threads_(count), start_(start) {}

  int64_t due() const {
    return start_ + static_cast<int64_t>(std::min(static_cast<double>(turn_) * interval_, kNever));
  }
  void advance() { turn_ += threads_; }
  /// Drops the backlog.
  void restart(int64_t start) {
    turn_ %= threads_;
    start_ = start;
  }

 private:
  static constexpr double kNever = 1e18;

  double interval_;
  uint64_t turn_;
  unsigned threads_;
  int64_t start_;
};

}  // namespace tine::bench::driver
