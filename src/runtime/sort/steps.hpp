#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "runtime/pipeline.hpp"
#include "runtime/sort/tuple_order.hpp"

namespace tine::runtime {

/// How many entries a worker takes at a time.
inline constexpr size_t kSortStep = 16 << 10;

inline size_t step_count(size_t entries) { return (entries + kSortStep - 1) / kSortStep; }

/// Calls `visit(number, entries)` for each step. A single one stays on this thread.
template <class Visit>
void for_each_step(const Team& team, std::span<SortEntry> entries, Visit visit) {
  if (entries.size() <= kSortStep) return visit(0, entries);
  team.for_each(step_count(entries.size()), [&](uint32_t step) {
    const std::span rest = entries.subspan(step * kSortStep);
    visit(step, rest.first(std::min(rest.size(), kSortStep)));
  });
}

}  // namespace tine::runtime
