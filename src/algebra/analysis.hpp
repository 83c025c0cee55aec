#pragma once

#include "algebra/column_set.hpp"
#include "algebra/operator.hpp"

// What can be read off a plan or an expression. All of it looks into subqueries too.

namespace tine::algebra {

/// The columns that an operator offers to the one above, in a fixed order.
Columns produced_columns(const Operator& op);
ColumnSet produced_set(const Operator& op);

/// The columns that an expression refers to; of its subqueries, the outer ones.
ColumnSet used_columns(const Expression& expression);
void add_used_columns(const Expression& expression, ColumnSet& used);

/// The columns that this operator alone refers to, its own definitions included.
ColumnSet used_columns(const Operator& op);

/// The columns that a plan refers to but does not define: it depends on an outer row through them.
ColumnSet free_columns(const Operator& plan);

/// That of the least predictable function inside. A plan that changes or locks rows is Volatile.
Volatility volatility(const Expression& expression);
Volatility volatility(const Operator& plan);

bool has_subquery(const Expression& expression);

/// Whether this operator alone, outside its subqueries, must run on the session's own thread.
bool needs_session(const Operator& op);
/// An Insert, and the Maps below it, in which defaults are evaluated.
std::vector<const Operator*> row_completion(const Operator& insert);
bool completes_rows_in_session(const Operator& insert);

}  // namespace tine::algebra
