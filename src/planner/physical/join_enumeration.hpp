#pragma once

#include "base/function_ref.hpp"
#include "planner/physical/join_graph.hpp"

namespace tine::planner {

/// Visits each pair of disjoint, connected sets of relations with an edge between them, once, and
/// after all pairs that make up either set (DPccp, by Moerkotte and Neumann). Gives up, and
/// returns false, after `budget` steps.
bool enumerate_connected_pairs(const JoinGraph& graph, size_t budget,
                               FunctionRef<void(RelationSet, RelationSet)> visit);

}  // namespace tine::planner
