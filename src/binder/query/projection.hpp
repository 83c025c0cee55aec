#pragma once

#include "binder/query/query.hpp"

// All of a SELECT that comes after WHERE.

namespace tine::binder {

/// Binds the select list, grouping, windows, DISTINCT, ORDER BY, FOR UPDATE and LIMIT over `plan`,
/// whose names are in `scope`.
BoundQuery project(Scope& scope, OperatorPtr plan, const pg::SelectStmt& select,
                   QueryOptions options);

/// In a procedure the list may aggregate over the rows.
BoundQuery bind_returning(Scope& scope, OperatorPtr plan, pg::List targets);

/// For VALUES and set operations, whose fields are the scope's only names.
void order_and_limit(Scope& scope, BoundQuery& query, const pg::SelectStmt& select);

/// Evaluates the set-returning functions and volatile values that expressions left with the scope.
void add_deferred_values(Scope& scope, OperatorPtr& plan);

}  // namespace tine::binder
