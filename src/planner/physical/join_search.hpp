#pragma once

#include "algebra/relational.hpp"
#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// Whether a hash join of these two sides could look up the pairs that satisfy an OR.
bool is_searchable_disjunction(const Expression& condition, const ColumnSet& left,
                               const ColumnSet& right);

/// The inequality that `condition` is, between something of the left columns and something of the
/// right.
std::optional<JoinBound> as_join_bound(const Expression& condition, const ColumnSet& left,
                                       const ColumnSet& right);

/// Gives a hash join with its keys the branches or the bounds that its conditions allow.
void choose_join_search(Join& join);

}  // namespace tine::planner
