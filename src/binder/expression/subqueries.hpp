#pragma once

#include "binder/scope.hpp"

namespace tine::binder {

ExpressionPtr bind_subquery(Scope& scope, const pg::SubLink& link);

/// The `width` columns of a subquery's only row, each as a scalar subquery.
Expressions bind_row_subquery(Scope& scope, const pg::SubLink& link, size_t width);

/// The OR of `test` over the rows of `plan`.
ExpressionPtr any_row(OperatorPtr plan, ExpressionPtr test);

/// The OR of many `(a = 1 AND b = 2)` as `(a, b) IN (VALUES ...)`, which is hashed and compiles to
/// little code. Null if they are few, or differ in more than their fixed values.
ExpressionPtr join_with_listed_rows(Context& context, const Expressions& matches);

}  // namespace tine::binder
