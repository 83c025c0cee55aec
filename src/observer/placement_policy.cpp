#include "observer/placement_policy.hpp"

#include <cmath>
#include <utility>

#include "memory/fork.hpp"
#include "memory/write_cards.hpp"

namespace tine::observer {
namespace {

constexpr size_t kSmallestPlacedVector = size_t{32} << 10;
constexpr double kFewestForksPerCycle = 0.005;
/// A move must repay its page faults within this many cycles.
constexpr double kPaybackCycles = 600;

}  // namespace

void PlacementPolicy::note_forks(uint64_t forks) {
  const uint64_t before = std::exchange(forks_, forks).value_or(forks);
  forks_per_cycle_ = smoothed(forks_per_cycle_, static_cast<double>(forks - before));
}

Placement PlacementPolicy::choose(Placement current, size_t bytes, double writes_per_cycle) {
  if (bytes < kSmallestPlacedVector || forks_per_cycle_ < kFewestForksPerCycle) return current;
  const MemoryCosts* const page = costs();
  if (!page) return current;
  const double pages = static_cast<double>(bytes) / kPageSize;
  // The share of so many pieces of the vector that random writes hit between two forks.
  const auto written = [&](double pieces) {
    return 1 - std::exp(-writes_per_cycle / forks_per_cycle_ / pieces);
  };
  // A staging area that is still there needs only the cards that were written.
  const double staging_is_new = std::exp(-forks_per_cycle_ * kStagingPatience);
  const double cards = static_cast<double>(bytes) / WriteCards::kCardBytes;
  const double copying = staging_is_new * (page->huge_first_touch + page->copy) +
                         (1 - staging_is_new) * written(cards) * page->copy;
  const double saved_by_paging = copying - (page->fork + written(pages) * page->copy_on_write);
  const double saved = saved_by_paging * forks_per_cycle_ * kPaybackCycles;
  if (current == Placement::Copied) return saved > page->first_touch ? Placement::Paged : current;
  return -saved > page->huge_first_touch + page->copy ? Placement::Copied : current;
}

const MemoryCosts* PlacementPolicy::costs() {
  if (!costs_ && !std::exchange(measured_, true)) costs_ = measure_memory_costs();
  return costs_ ? &*costs_ : nullptr;
}

}  // namespace tine::observer
