#pragma once

#include <span>
#include <vector>

#include "binder/scope.hpp"

namespace tine::binder {

/// A plan, and a select list over its columns that no operator evaluates yet. That leaves it to the
/// query's user to give the Unknown fields a type.
struct BoundQuery {
  OperatorPtr plan;
  Fields fields;
  std::vector<SortKey> order;  ///< Of the rows, over the plan's columns.
  /// For a FOR UPDATE further out; see Range.
  bool is_lockable = false;
  std::vector<LockableScan> scans;
};

struct QueryOptions {
  bool is_outermost = false;  ///< Its rows go to the client.
  /// An aggregate without GROUP BY yields no row for no input, as before HyPerScript's `else`.
  bool groups_need_input = false;
};

/// SELECT, VALUES or a set operation. `outer` may be null.
BoundQuery bind_query(Context& context, Scope* outer, const pg::SelectStmt& select,
                      QueryOptions options = {});

/// A query, or a change with its RETURNING list.
BoundQuery bind_statement(Context& context, Scope* outer, const pg::Node& statement,
                          QueryOptions options = {});
/// Null if the statement has none.
const pg::WithClause* with_clause_of(const pg::Node& statement);

/// Makes each field a reference to a typed column that the plan produces for it alone.
void materialize(Context& context, BoundQuery& query);
algebra::Query to_query(Context& context, BoundQuery query);

/// Whether `select` is VALUES and nothing more.
bool is_plain_values(const pg::SelectStmt& select);
/// The items of each row of VALUES; throws unless all are equally long.
std::vector<pg::List> values_rows(const pg::SelectStmt& select);
/// From rows that were bound in `scope` and have the same type in each column.
BoundQuery make_values(Scope& scope, std::vector<Expressions> rows);

}  // namespace tine::binder
