#include "memory/work_area.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <ranges>
#include <utility>

#include "base/error.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "memory/fork.hpp"
#include "memory/ledger.hpp"
#include "memory/numa.hpp"
#include "memory/pools.hpp"

namespace tine {
namespace {

/// For each node. A query that needs more runs long enough to forget its page faults.
constexpr size_t kLargestPart = size_t{256} << 20;
/// An area takes no more than the memory limit divided by this.
constexpr size_t kShareOfLimit = 64;
constexpr size_t kMostGrowth = 8 * kHugePageSize;

std::mutex work_areas_mutex;
std::vector<WorkArea*>& work_areas = *new std::vector<WorkArea*>;
uint64_t forks_at_last_growth = 0;

}  // namespace

WorkArea::WorkArea() {
  for (int node = 0; node < numa_node_count() && has_shared_huge_pages(); ++node) {
    const Mapping& part = parts_.emplace_back(kLargestPart, Mapping::Pages::Shared);
    prefer_numa_node(part.data(), part.size(), node);
  }
  if (!set_inherited(false)) throw system_error("keep memory from snapshot processes");
  const std::lock_guard lock(work_areas_mutex);
  work_areas.push_back(this);
}

WorkArea::~WorkArea() {
  const std::lock_guard lock(work_areas_mutex);
  std::erase(work_areas, this);
}

void WorkArea::note_demand(size_t bytes) {
  std::atomic<size_t>& peak = Ledger::instance().query_peak();
  for (size_t known = peak; known < bytes && !peak.compare_exchange_weak(known, bytes);) {
  }
}

void WorkArea::grow_all() {
  const std::lock_guard lock(work_areas_mutex);
  // Only the next child gains, and there may be none.
  const uint64_t forks = forks_so_far();
  if (std::exchange(forks_at_last_growth, forks) == forks) return;
  // More areas than that mean long queries side by side.
  constexpr size_t kMostGrown = 3;
  for (WorkArea* const area : work_areas | std::views::take(kMostGrown)) area->grow();
}

void WorkArea::grow() {
  const size_t nodes = parts_.size();
  if (nodes == 0) return;
  // The pools leave gaps between blocks.
  const size_t demand = Ledger::instance().query_peak() / 4 * 5;
  const size_t end = std::min({round_up(demand / nodes, kHugePageSize),
                               round_down(memory_limit() / kShareOfLimit / nodes, kHugePageSize),
                               kLargestPart, ready_ + kMostGrowth});
  if (end <= ready_ || memory_is_tight(nodes * (end - ready_))) return;
  const MemoryOverdraft known_to_fit;
  charge_.resize(nodes * end);
  for (; ready_ < end; ready_ += kHugePageSize)
    for (const Mapping& part : parts_) make_huge_page(part.data() + ready_);
}

bool WorkArea::set_inherited(bool inherited) const {
  bool done = true;
  for (const Mapping& part : parts_)
    done &= tine::set_inherited(part.data(), part.size(), inherited);
  return done;
}

void WorkArea::hand_to_pools() {
  for (size_t node = 0; node < parts_.size() && ready_ > 0; ++node) {
    parts_[node].truncate(ready_);
    node_pools()[node]->query->adopt(std::move(parts_[node]));
  }
}

}  // namespace tine
