#pragma once

#include <span>

#include "runtime/pipeline.hpp"
#include "runtime/sort/tuple_order.hpp"

namespace tine::runtime {

/// Sorts stably. Afterwards an entry's prefix is the number of leading keys that it shares with the
/// entry before it, and 0 in the first.
void sort_entries(const Team& team, std::span<const SortField> keys, std::span<SortEntry> entries);

}  // namespace tine::runtime
