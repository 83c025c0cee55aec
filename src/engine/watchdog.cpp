#include "engine/watchdog.hpp"

#include <algorithm>

namespace tine::engine {

Watchdog::Watchdog() : thread_([this](const std::stop_token& stop) { watch(stop); }) {}

void Watchdog::arm(Interrupt& interrupt, std::chrono::milliseconds timeout) {
  const Clock::time_point deadline = Clock::now() + timeout;
  const std::lock_guard lock(mutex_);
  deadlines_[&interrupt] = deadline;
  // Most statements end long before the thread looks again, and never wake it.
  if (deadline < next_look_) {
    next_look_ = deadline;
    changed_.notify_one();
  }
}

void Watchdog::disarm(Interrupt& interrupt) {
  const std::lock_guard lock(mutex_);
  deadlines_.erase(&interrupt);
}

void Watchdog::watch(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    const Clock::time_point now = Clock::now();
    Clock::time_point planned = now + std::chrono::hours(1);
    for (const auto& [interrupt, deadline] : deadlines_) {
      if (deadline > now) {
        planned = std::min(planned, deadline);
      } else if (!interrupt->raised()) {
        interrupt->raise(Interrupt::Reason::StatementTimeout);
      }
    }
    next_look_ = planned;
    changed_.wait_until(lock, stop, planned, [&] { return next_look_ < planned; });
  }
}

}  // namespace tine::engine
