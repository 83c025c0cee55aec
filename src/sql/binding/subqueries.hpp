#pragma once

#include "sql/binding/scope.hpp"

namespace tine::sql {

ExpressionPtr bind_subquery(Scope& scope, const pg::SubLink& link);

/// The `width` columns of a subquery's only row, each as a scalar subquery.
Expressions bind_row_subquery(Scope& scope, const pg::SubLink& link, size_t width);

/// The OR of `test` over the rows of `plan`.
ExpressionPtr any_row(OperatorPtr plan, ExpressionPtr test);

}  // namespace tine::sql
