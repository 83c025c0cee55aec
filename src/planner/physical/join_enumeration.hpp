#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "base/function_ref.hpp"

namespace tine::planner {

/// Bit i stands for relation i.
using RelationSet = uint64_t;

constexpr uint64_t only(size_t index) { return uint64_t{1} << index; }
constexpr bool is_subset(uint64_t set, uint64_t of) { return (set & ~of) == 0; }

template <class Visit>
void for_each_bit(uint64_t set, Visit visit) {
  for (; set != 0; set &= set - 1) visit(static_cast<size_t>(std::countr_zero(set)));
}

/// For each relation, those that it has an edge to.
using Neighbours = std::vector<RelationSet>;

/// The relations outside `set` that have an edge into it.
inline RelationSet neighbours_of(const Neighbours& graph, RelationSet set) {
  RelationSet result = 0;
  for_each_bit(set, [&](size_t i) { result |= graph[i]; });
  return result & ~set;
}

/// Visits each pair of disjoint, connected sets of relations with an edge between them, once, and
/// after all pairs that make up either set (DPccp, by Moerkotte and Neumann). Gives up, and
/// returns false, after `budget` steps.
bool enumerate_connected_pairs(const Neighbours& graph, size_t budget,
                               FunctionRef<void(RelationSet, RelationSet)> visit);

}  // namespace tine::planner
