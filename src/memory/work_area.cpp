#include "memory/work_area.hpp"

#include <algorithm>
#include <atomic>

#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "memory/ledger.hpp"
#include "memory/numa.hpp"
#include "memory/pools.hpp"

namespace tine {
namespace {

/// For each node. A query that needs more runs long enough to forget its page faults.
constexpr size_t kLargestPart = size_t{256} << 20;
/// An area takes no more than the memory limit divided by this.
constexpr size_t kShareOfLimit = 64;
/// Bounds how long one fork is put off.
constexpr size_t kMostGrowth = 8 * kHugePageSize;

}  // namespace

void WorkArea::note_demand(size_t bytes) {
  std::atomic<size_t>& peak = Ledger::instance().query_peak();
  for (size_t known = peak; known < bytes && !peak.compare_exchange_weak(known, bytes);) {
  }
}

void WorkArea::prepare() {
  const size_t nodes = numa_node_count();
  // The pools leave gaps between blocks.
  const size_t demand = Ledger::instance().query_peak() / 4 * 5;
  const size_t most = round_down(memory_limit() / kShareOfLimit / nodes, kHugePageSize);
  const size_t wanted = std::min({round_up(demand / nodes, kHugePageSize), most, kLargestPart});
  if (wanted == 0 || !has_shared_huge_pages()) return;
  while (parts_.size() < nodes) {
    Mapping mapping(kLargestPart, Mapping::Pages::Shared);
    if (!tine::set_inherited(mapping.data(), mapping.size(), false)) return;
    prefer_numa_node(mapping.data(), mapping.size(), static_cast<int>(parts_.size()));
    parts_.push_back({std::move(mapping)});
  }
  for (Part& part : parts_) {
    const size_t end = std::min(wanted, part.ready + kMostGrowth);
    if (end <= part.ready || memory_is_tight(end - part.ready)) continue;
    const MemoryOverdraft known_to_fit;
    charge_.resize(charge_.size() + end - part.ready);
    for (; part.ready < end; part.ready += kHugePageSize)
      make_huge_page(part.mapping.data() + part.ready);
  }
}

bool WorkArea::set_inherited(bool inherited) const {
  bool done = true;
  for (const Part& part : parts_)
    done &= tine::set_inherited(part.mapping.data(), part.mapping.size(), inherited);
  return done;
}

void WorkArea::hand_to_pools() {
  for (size_t node = 0; node < parts_.size(); ++node) {
    Part& part = parts_[node];
    if (part.ready == 0) continue;
    part.mapping.truncate(part.ready);
    node_pools()[node]->query->adopt(std::move(part.mapping));
  }
}

}  // namespace tine
