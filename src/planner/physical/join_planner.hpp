#pragma once

#include "planner/physical/join_cardinality.hpp"  // IWYU pragma: export
#include "planner/physical/operator_chooser.hpp"

namespace tine::planner {

/// Finds the cheapest order and methods for a region of joins: exhaustively if that is quick, and
/// greedily otherwise.
Planned plan_joins(OperatorChooser& chooser, OperatorPtr region, const Wish& wish);

/// Moves the equalities between a join's sides from its conditions to its keys.
void extract_join_keys(Join& join);

}  // namespace tine::planner
