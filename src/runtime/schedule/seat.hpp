#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace tine::runtime {

/// What the scheduler and one query's workers tell each other, in memory that their processes
/// share. The scheduler never waits for a seat, so a query may be killed at any instant.
class alignas(64) Seat {
 public:
  /// For a new query, which is expected to want `cores`.
  void reset(uint32_t cores);

  /// By the query: how many cores it has work for from now on.
  void want(uint32_t cores);
  /// By the scheduler: the most that it has wanted since the last call. Steps can be much shorter
  /// than the time between two calls.
  uint32_t take_demand();

  /// To wait for a change: read rings(), look at the state, and then pass the number to sleep().
  uint32_t rings() const { return rings_; }
  void sleep(uint32_t rings_seen, std::chrono::milliseconds at_most);
  void ring();

  /// How many of the query's threads may run.
  std::atomic<uint32_t> granted{0};

 private:
  std::atomic<uint32_t> wanted_{0};
  std::atomic<uint32_t> most_wanted_{0};
  std::atomic<uint32_t> rings_{0};
  std::atomic<uint32_t> sleepers_{0};
};

}  // namespace tine::runtime
