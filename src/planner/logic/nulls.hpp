#pragma once

#include "planner/logic/expressions.hpp"

// Reasoning about NULL. Each answer errs towards "cannot tell".

namespace tine::planner {

/// Whether the value is NULL whenever all of `nulls` are.
bool propagates_nulls(const Expression& value, const ColumnSet& nulls);

/// Whether the condition cannot be true when all of `nulls` are NULL.
bool rejects_nulls(const Expression& condition, const ColumnSet& nulls);

/// Whether the value is never NULL, given columns that never are.
bool is_never_null(const Expression& value, const ColumnSet& non_null);

/// The columns that are NULL in no row of the plan.
ColumnSet non_null_columns(const Operator& plan);

}  // namespace tine::planner
