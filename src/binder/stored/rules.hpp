#pragma once

#include <vector>

#include "algebra/modification.hpp"
#include "base/function_ref.hpp"
#include "binder/plan_building.hpp"
#include "catalog/table.hpp"

// A table's rules as algebra. Every statement that writes or validates rows takes them from here.

namespace tine::binder {

struct BoundRule {
  ExpressionPtr value;  ///< The table's column with the id `i` has the ColumnId `i + 1`.
  std::vector<catalog::ObjectId> objects;  ///< Those that its constants name.
};

/// These bind a rule when it is first needed, and last as long as it does.
const BoundRule& bound_default(const catalog::Column& column);
const BoundRule& bound_check(const catalog::Table& table, const catalog::Check& check);

/// In the column's type; NULL if it has none.
ExpressionPtr default_value(const catalog::Column& column);

/// A check's condition over `row`, which has the table's columns by id.
ExpressionPtr condition_over(const catalog::Table& table, const catalog::Check& check,
                             const Columns& row);

/// The checks that apply, over `row`, in the order in which they are tried: by name.
std::vector<algebra::Check> checks_over(const catalog::Table& table, const Columns& row,
                                        FunctionRef<bool(const catalog::Check&)> applies);

}  // namespace tine::binder
