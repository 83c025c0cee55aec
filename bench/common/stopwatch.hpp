#pragma once

#include <chrono>
#include <cstdint>

namespace tine::bench {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  double milliseconds() const { return 1000 * seconds(); }

  /// The nanoseconds since the start, which moves to now.
  int64_t lap() {
    const Clock::time_point before = start_;
    start_ = Clock::now();
    return std::chrono::nanoseconds(start_ - before).count();
  }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point start_ = Clock::now();
};

}  // namespace tine::bench
