#pragma once

#include <span>

#include "runtime/pipeline.hpp"
#include "runtime/sort/tuple_order.hpp"

namespace tine::runtime {

/// Sorts stably by the prefixes. `spare` has room for as many entries.
void radix_sort(const Team& team, std::span<SortEntry> entries, SortEntry* spare);

}  // namespace tine::runtime
