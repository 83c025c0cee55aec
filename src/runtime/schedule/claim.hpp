#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <list>
#include <optional>

#include "runtime/schedule/priority.hpp"

namespace tine::runtime {

using Clock = std::chrono::steady_clock;

/// What the scheduler knows of one query.
struct Claim {
  enum class Stage : uint8_t {
    Queued,    ///< Waits for memory.
    Admitted,  ///< Gets its snapshot and its code.
    Running,
  };

  /// Whether its client has been keeping it from going on for that long.
  bool is_stalled_for(Clock::duration time, Clock::time_point now) const {
    return with_client_since && now - *with_client_since >= time;
  }

  uint32_t session = 0;
  Priority priority = Priority::Normal;
  size_t bytes = 0;  ///< The working memory that it is expected to take.

  Stage stage = Stage::Queued;
  Clock::time_point patient_since;  ///< While queued: its arrival, or when the queue last moved.
  std::optional<Clock::time_point> with_client_since;

  uint32_t wanted = 0;  ///< Cores.
  uint32_t granted = 0;
  Clock::time_point due;   ///< The earlier, the sooner it gets cores.
  Clock::duration turn{};  ///< How long it has run since `due` was set.
  Clock::duration ran{};
  Clock::duration waited_for_cores{};
  Clock::duration waited_for_memory{};
};

/// In the order of their arrival.
using Claims = std::list<Claim>;

}  // namespace tine::runtime
