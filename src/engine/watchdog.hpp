#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

#include "base/interrupt.hpp"

namespace tine::engine {

/// Interrupts statements that outrun their statement_timeout.
class Watchdog {
 public:
  /// Watches one statement while it lives.
  class [[nodiscard]] Watch {
   public:
    /// A timeout of zero costs nothing.
    Watch(Watchdog& watchdog, Interrupt& interrupt, std::chrono::milliseconds timeout)
        : watchdog_(timeout.count() > 0 ? &watchdog : nullptr), interrupt_(interrupt) {
      if (watchdog_) watchdog_->arm(interrupt, timeout);
    }
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch() {
      if (watchdog_) watchdog_->disarm(interrupt_);
    }

   private:
    Watchdog* watchdog_;
    Interrupt& interrupt_;
  };

  Watchdog();

 private:
  using Clock = std::chrono::steady_clock;

  void arm(Interrupt& interrupt, std::chrono::milliseconds timeout);
  void disarm(Interrupt& interrupt);
  void watch(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::map<Interrupt*, Clock::time_point> deadlines_;
  Clock::time_point next_look_;
  std::jthread thread_;
};

}  // namespace tine::engine
