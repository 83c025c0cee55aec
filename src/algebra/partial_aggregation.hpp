#pragma once

#include <vector>

#include "algebra/aggregation.hpp"
#include "algebra/statement.hpp"

namespace tine::algebra {

/// Whether the call's results for parts of its rows can be combined into that for all.
inline bool can_be_split(const AggregateCall& call) {
  return !call.distinct && call.function < AggregateFunction::Collect;
}

/// Has `lower` compute the call for parts of the rows, and leaves in `call` what combines those.
/// A count is then a sum, and `counts` gets the definition that restores its zero for no rows.
void split_call(Statement& statement, AggregateCall& call, Aggregate& lower,
                std::vector<Definition>& counts);

}  // namespace tine::algebra
