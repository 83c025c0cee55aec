#pragma once

#include <string_view>
#include <vector>

#include "binder/query/query.hpp"

// ORDER BY, DISTINCT and LIMIT.

namespace tine::binder {

struct Ordering {
  std::vector<SortKey> keys;
  bool is_distinct = false;  ///< In all fields.
  Expressions distinct_on;
  bool is_limited = false;
  algebra::ColumnSet later_columns;  ///< Fields may use these, but they come after the sort.
};

/// Gives a type to the fields that serve as keys.
Ordering bind_ordering(Scope& scope, const pg::SelectStmt& select, Fields& fields);
void add_distinct_and_sort(Context& context, BoundQuery& query, Ordering ordering);
void add_limit(Scope& scope, BoundQuery& query, const pg::SelectStmt& select);
/// Evaluates the subqueries that fields still have. They become joins, which may change the order
/// of the rows, so it is restored.
void evaluate_subqueries_in_order(Context& context, BoundQuery& query);

/// The ORDER BY of an aggregate or a window, where a number is only a number.
std::vector<SortKey> bind_sort_keys(Scope& scope, pg::List items);

/// The field that an item of `clause` names by its position or, if `by_name`, by its name. Null if
/// the item is an expression of its own.
Field* find_output(const pg::Node& item, Fields& fields, std::string_view clause, bool by_name);

}  // namespace tine::binder
