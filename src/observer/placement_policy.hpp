#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "memory/block.hpp"
#include "memory/calibration.hpp"

namespace tine::observer {

/// Chooses between copying a hot vector at each fork and leaving it to copy-on-write, by what each
/// would cost transactions on this machine.
class PlacementPolicy {
 public:
  /// Without `costs` it measures them, the first time that they matter.
  explicit PlacementPolicy(std::optional<MemoryCosts> costs = {}) : costs_(costs) {}

  /// Called once a cycle, with the number of forks so far.
  void note_forks(uint64_t forks);

  /// Where a vector should be that is now in `current` and lately had this many writes a cycle.
  Placement choose(Placement current, size_t bytes, double writes_per_cycle);

 private:
  const MemoryCosts* costs();

  std::optional<MemoryCosts> costs_;
  bool measured_ = false;
  std::optional<uint64_t> forks_;
  double forks_per_cycle_ = 0;
};

/// A rate that follows `sample` with a memory of some thirty cycles.
inline double smoothed(double rate, double sample) { return rate + (sample - rate) / 32; }

}  // namespace tine::observer
