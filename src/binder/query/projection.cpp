#include "binder/query/projection.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "algebra/analysis.hpp"
#include "algebra/traversal.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/names.hpp"
#include "binder/query/grouping.hpp"
#include "binder/query/locking.hpp"
#include "binder/query/ordering.hpp"
#include "binder/query/table_functions.hpp"
#include "binder/query/windows.hpp"

namespace tine::binder {
namespace {

Fields bind_select_list(Scope& scope, pg::List targets, bool is_outermost) {
  Fields fields;
  for (const pg::Node* node : targets) {
    const pg::ResTarget& target = *node->res_target;
    if (std::optional<Fields> expanded = expand_star(scope, *target.val)) {
      std::ranges::move(*expanded, std::back_inserter(fields));
      continue;
    }
    // A row is a value only on its way to the client, who gets its text.
    std::optional<Field> row = is_outermost ? bind_row_as_text(scope, *target.val) : std::nullopt;
    fields.push_back(row ? *std::move(row) : bind_field(scope, *target.val));
    if (*target.name != '\0') fields.back().name = target.name;
  }
  return fields;
}

/// Restates all that is evaluated after grouping in terms of the groups.
void regroup_all(Scope& scope, Grouping& grouping, Fields& fields, Ordering& ordering) {
  const auto regroup = [&](ExpressionPtr& value) { value = grouping.regroup(value); };
  for (Field& field : fields) {
    regroup(field.value);
    field.members.clear();
  }
  for (SortKey& key : ordering.keys) regroup(key.value);
  for (ExpressionPtr& value : ordering.distinct_on) regroup(value);
  for (const auto& window : scope.windows) edit_expressions(*window, regroup);
  for (const SetFunction& function : scope.set_functions) edit_expressions(*function.scan, regroup);
  for (Definition& definition : scope.precomputed) regroup(definition.value);
  for (Definition& definition : scope.window_inputs) regroup(definition.value);
}

/// Evaluates the deferred values that need no set-returning function. Returns the columns that are
/// still to come.
algebra::ColumnSet add_values_before_sets(Scope& scope, OperatorPtr& plan) {
  algebra::ColumnSet pending;
  for (const SetFunction& function : scope.set_functions) pending |= produced_set(*function.scan);
  std::vector<Definition> ready;
  for (Definition& definition : std::exchange(scope.precomputed, {})) {
    const bool waits = used_columns(*definition.value).intersects(pending);
    if (waits) pending.insert(definition.column.id);
    (waits ? scope.precomputed : ready).push_back(std::move(definition));
  }
  add_map(plan, std::move(ready));
  return pending;
}

/// As in PostgreSQL, set-returning functions expand the sorted rows, unless the order needs them.
void add_sets_and_order(Scope& scope, BoundQuery& query, Ordering ordering) {
  ordering.later_columns = add_values_before_sets(scope, query.plan);
  const auto waits = [&](const ExpressionPtr& value) {
    return used_columns(*value).intersects(ordering.later_columns);
  };
  if (ordering.keys.empty() || ordering.is_distinct ||
      std::ranges::any_of(ordering.keys, waits, &SortKey::value) ||
      std::ranges::any_of(ordering.distinct_on, waits)) {
    add_deferred_values(scope, query.plan);
    ordering.later_columns = {};
  }
  add_distinct_and_sort(scope.context, query, std::move(ordering));
  add_deferred_values(scope, query.plan);
}

}  // namespace

BoundQuery project(Scope& scope, OperatorPtr plan, const pg::SelectStmt& select,
                   QueryOptions options) {
  scope.named_windows = PG_LIST(select, window_clause);
  scope.has_plain_select_list =
      select.n_group_clause + select.n_distinct_clause + select.n_sort_clause == 0;
  BoundQuery query{std::move(plan),
                   bind_select_list(scope, PG_LIST(select, target_list), options.is_outermost)};
  if (select.n_group_clause > 0) {
    // Grouping tells equal fields apart by their addresses.
    for (Field& field : query.fields)
      field.value = std::make_shared<const Expression>(*field.value);
  }
  ExpressionPtr having = bind_filter(scope, select.having_clause, Clause::Having);
  Ordering ordering = bind_ordering(scope, select, query.fields);
  check_named_windows(scope);
  if (scope.reads_recursion && !scope.aggregates.empty()) {
    throw Error(sqlstate::kInvalidRecursion,
                "aggregate functions are not allowed in a recursive query's recursive term");
  }

  const bool is_grouped =
      select.n_group_clause > 0 || having || !scope.aggregates.empty() || !scope.groupings.empty();
  if (is_grouped) {
    Grouping grouping(scope, select, query.fields);
    grouping.add_input(query.plan);
    regroup_all(scope, grouping, query.fields, ordering);
    if (having) having = grouping.regroup(having);
    grouping.add_aggregate(query.plan, options.groups_need_input);
    add_filter(query.plan, having);
  }
  const bool keeps_rows = !is_grouped && scope.windows.empty() && select.n_distinct_clause == 0 &&
                          scope.set_functions.empty();
  add_map(query.plan, std::exchange(scope.window_inputs, {}));
  for (auto& window : std::exchange(scope.windows, {})) {
    window->inputs.push_back(std::move(query.plan));
    query.plan = std::move(window);
  }
  const bool has_order = !ordering.keys.empty() || !scope.set_functions.empty();
  add_sets_and_order(scope, query, std::move(ordering));
  bind_locking(scope, query, PG_LIST(select, locking_clause), keeps_rows);
  add_limit(scope, query, select);
  if (has_order) evaluate_subqueries_in_order(scope.context, query);
  return query;
}

BoundQuery bind_returning(Scope& scope, OperatorPtr plan, pg::List targets) {
  if (scope.context.origin.variables == nullptr) scope.clause = Clause::Returning;
  pg::SelectStmt select = PG_QUERY__SELECT_STMT__INIT;
  select.n_target_list = targets.size();
  select.target_list = const_cast<pg::Node**>(targets.data());
  BoundQuery query = project(scope, std::move(plan), select, {});
  query.is_lockable = false;
  return query;
}

void order_and_limit(Scope& scope, BoundQuery& query, const pg::SelectStmt& select) {
  scope.clause = Clause::SetOrder;
  add_distinct_and_sort(scope.context, query, bind_ordering(scope, select, query.fields));
  add_limit(scope, query, select);
}

void add_deferred_values(Scope& scope, OperatorPtr& plan) {
  add_values_before_sets(scope, plan);
  add_set_functions(scope, plan);
  add_map(plan, std::exchange(scope.precomputed, {}));
}

}  // namespace tine::binder
