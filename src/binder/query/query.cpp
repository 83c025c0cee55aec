#include "binder/query/query.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/change/modifications.hpp"
#include "binder/expression/collations.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/ctes.hpp"
#include "binder/query/from.hpp"
#include "binder/query/projection.hpp"
#include "binder/query/set_operations.hpp"
#include "parser/limits.hpp"

namespace tine::binder {
namespace {

BoundQuery bind_values(Context& context, Scope* outer, const pg::SelectStmt& select) {
  Scope scope(context, outer);
  scope.clause = Clause::Values;
  std::vector<Expressions> rows;
  for (const pg::List row : values_rows(select)) rows.push_back(bind_expressions(scope, row));
  for (size_t column = 0; column < rows.front().size(); ++column) {
    Expressions values;
    for (Expressions& row : rows) values.push_back(std::move(row[column]));
    unify(context, values, "VALUES", Scales::Keep);
    for (size_t row = 0; row < rows.size(); ++row) rows[row][column] = std::move(values[row]);
  }
  return make_values(scope, std::move(rows));
}

BoundQuery bind_query_body(Context& context, Scope* outer, const pg::SelectStmt& select,
                           QueryOptions options) {
  Scope scope(context, outer);
  if (select.larg == nullptr && select.n_values_lists == 0) {
    OperatorPtr plan;
    bind_from(scope, PG_LIST(select, from_clause), plan);
    if (!plan) plan = single_row();
    bind_where(scope, select.where_clause, plan);
    return project(scope, std::move(plan), select, options);
  }
  BoundQuery query = select.larg != nullptr ? bind_set_operation(context, outer, select)
                                            : bind_values(context, outer, select);
  if (select.n_locking_clause > 0) throw not_supported("FOR UPDATE with VALUES or a set operation");
  scope.ranges.push_back({.fields = query.fields});
  order_and_limit(scope, query, select);
  return query;
}

/// One row as a Map, which unlike Values may hold subqueries.
BoundQuery computed_row(Expressions row) {
  BoundQuery query{single_row()};
  for (ExpressionPtr& value : row) query.fields.push_back({{}, std::move(value)});
  return query;
}

}  // namespace

BoundQuery bind_query(Context& context, Scope* outer, const pg::SelectStmt& select,
                      QueryOptions options) {
  const auto level = context.descend();
  if (select.into_clause != nullptr && (!options.is_outermost || context.origin.variables)) {
    throw Error(sqlstate::kSyntaxError, "SELECT ... INTO is not allowed here")
        .at(select.into_clause->rel->location);
  }
  BoundQuery query = bind_with(context, outer, select.with_clause, [&](Scope* scope) {
    return bind_query_body(context, scope, select, options);
  });
  if (query.fields.size() > parser::kMaxResultColumns) {
    throw Error(sqlstate::kTooManyColumns, "target lists can have at most {} entries",
                parser::kMaxResultColumns);
  }
  return query;
}

BoundQuery bind_statement(Context& context, Scope* outer, const pg::Node& statement,
                          QueryOptions options) {
  if (const pg::SelectStmt* select = PG_AS(statement, SELECT_STMT, select_stmt)) {
    return bind_query(context, outer, *select, options);
  }
  return bind_with(context, outer, with_clause_of(statement), [&](Scope* parent) {
    Scope scope(context, parent);
    switch (statement.node_case) {
      case PG_QUERY__NODE__NODE_INSERT_STMT: return bind_insert(scope, *statement.insert_stmt);
      case PG_QUERY__NODE__NODE_UPDATE_STMT: return bind_update(scope, *statement.update_stmt);
      case PG_QUERY__NODE__NODE_DELETE_STMT: return bind_delete(scope, *statement.delete_stmt);
      case PG_QUERY__NODE__NODE_MERGE_STMT: throw not_supported("MERGE");
      default: throw Error(sqlstate::kSyntaxError, "a query, INSERT, UPDATE or DELETE is required");
    }
  });
}

const pg::WithClause* with_clause_of(const pg::Node& statement) {
  switch (statement.node_case) {
    case PG_QUERY__NODE__NODE_SELECT_STMT: return statement.select_stmt->with_clause;
    case PG_QUERY__NODE__NODE_INSERT_STMT: return statement.insert_stmt->with_clause;
    case PG_QUERY__NODE__NODE_UPDATE_STMT: return statement.update_stmt->with_clause;
    case PG_QUERY__NODE__NODE_DELETE_STMT: return statement.delete_stmt->with_clause;
    default: return nullptr;
  }
}

void materialize(Context& context, BoundQuery& query) {
  algebra::ColumnSet unclaimed = produced_set(*query.plan);
  std::vector<Definition> definitions;
  for (Field& field : query.fields) {
    field.value = with_column_collation(context, std::move(field.value));
    if (field.value->kind == ExpressionKind::Column && unclaimed.contains(field.value->index)) {
      unclaimed.erase(field.value->index);
    } else {
      field.value = context.define(definitions, with_type(context, std::move(field.value)));
    }
  }
  add_map(query.plan, std::move(definitions));
}

algebra::Query to_query(Context& context, BoundQuery query) {
  materialize(context, query);
  return {std::move(query.plan), columns_of(query.fields)};
}

bool is_plain_values(const pg::SelectStmt& select) {
  return select.n_values_lists > 0 && select.n_sort_clause == 0 && select.with_clause == nullptr &&
         !pg::is_set(select.limit_count) && !pg::is_set(select.limit_offset) &&
         select.n_locking_clause == 0;
}

std::vector<pg::List> values_rows(const pg::SelectStmt& select) {
  std::vector<pg::List> rows;
  rows.reserve(select.n_values_lists);
  for (const pg::Node* row : PG_LIST(select, values_lists)) {
    rows.push_back(pg::items(*row));
    if (rows.back().size() == rows.front().size()) continue;
    throw Error(sqlstate::kSyntaxError, "VALUES lists must all be the same length")
        .at(pg::location(*rows.back().front()));
  }
  return rows;
}

BoundQuery make_values(Scope& scope, std::vector<Expressions> rows) {
  Context& context = scope.context;
  const auto has_subquery = [](const Expressions& row) {
    return std::ranges::any_of(row,
                               [](const auto& value) { return algebra::has_subquery(*value); });
  };
  BoundQuery query;
  if (std::ranges::any_of(rows, has_subquery)) {
    std::vector<BoundQuery> parts;
    parts.reserve(rows.size());
    for (Expressions& row : rows) parts.push_back(computed_row(std::move(row)));
    query = union_all(context, std::move(parts));
  } else {
    auto values = algebra::make<algebra::Values>();
    for (const ExpressionPtr& value : rows.front()) {
      values->columns.push_back(context.new_column(value->type));
      query.fields.push_back({{}, reference(values->columns.back())});
    }
    values->rows = std::move(rows);
    query.plan = std::move(values);
  }
  for (size_t i = 0; i < query.fields.size(); ++i) {
    query.fields[i].name = fmt::format("column{}", i + 1);
  }
  if (!scope.precomputed.empty() || !scope.set_functions.empty()) {
    OperatorPtr values = std::exchange(query.plan, single_row());
    add_deferred_values(scope, query.plan);
    add_join(query.plan, std::move(values), true);
  }
  return query;
}

}  // namespace tine::binder
