#pragma once

#include "binder/scope.hpp"

// A value's collation is part of its type: see types/collation.hpp. Calls derive theirs when they
// are resolved, and CASE, UNION and the like in unify().

namespace tine::binder {

ExpressionPtr bind_collate(Scope& scope, const pg::CollateClause& node);

/// An explicit cast, which passes the collation on from text to text.
ExpressionPtr cast_keeping_collation(Context& context, ExpressionPtr value, Type to);

/// The result of an aggregate or a window function, with the collation of its arguments.
ExpressionPtr inherit_collation(Context& context, ExpressionPtr result,
                                const Expressions& arguments);

/// Without the COLLATE clauses around it. For keys, which all collations sort and group alike.
ExpressionPtr uncollated(ExpressionPtr value);

/// For a value that becomes a query's column, where COLLATE no longer overrules other columns.
ExpressionPtr with_column_collation(Context& context, ExpressionPtr value);

}  // namespace tine::binder
