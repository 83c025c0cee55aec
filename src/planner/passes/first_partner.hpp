#pragma once

#include "algebra/relational.hpp"
#include "planner/context.hpp"
#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// A dependent join that asks for the first row in some order, among those that an inequality with
/// the left row leaves ("the latest before this one"), as a Single join with that order. Null for
/// any other. `outer` are the left columns that the right side uses.
OperatorPtr as_first_partner_join(Context& context, const Join& join, const ColumnSet& outer);

}  // namespace tine::planner
