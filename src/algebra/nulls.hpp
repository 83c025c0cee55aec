#pragma once

#include <unordered_map>

#include "algebra/column_set.hpp"
#include "algebra/operator.hpp"

// Reasoning about NULL, for the planner's rewrites and the compiler's tuple layouts. Each answer
// errs towards "cannot tell".

namespace tine::algebra {

/// Whether the value is NULL whenever all of `nulls` are.
bool propagates_nulls(const Expression& value, const ColumnSet& nulls);

/// Whether the condition cannot be true when all of `nulls` are NULL.
bool rejects_nulls(const Expression& condition, const ColumnSet& nulls);

/// Whether the value is never NULL, given columns that never are.
bool is_never_null(const Expression& value, const ColumnSet& non_null);

/// The columns that are NULL in no row of the plan.
ColumnSet non_null_columns(const Operator& plan);

/// Answers for the rows of a plan's operators. It remembers them, so the plan must not change.
class Nullability {
 public:
  bool may_be_null(const Operator& producer, ColumnId column);
  bool may_be_null(const Operator& producer, const Expression& value);
  ColumnSet non_null_columns(const Operator& producer);

 private:
  /// May include columns that the operator uses but does not produce.
  const ColumnSet& known(const Operator& op);
  ColumnSet derive(const Operator& op);

  std::unordered_map<const Operator*, ColumnSet> known_;
};

}  // namespace tine::algebra
