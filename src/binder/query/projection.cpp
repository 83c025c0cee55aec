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
}

}  // namespace

BoundQuery project(Scope& scope, OperatorPtr plan, const pg::SelectStmt& select,
                   QueryOptions options) {
  scope.named_windows = PG_LIST(select, window_clause);
  scope.has_plain_select_list =
      select.n_group_clause + select.n_distinct_clause + select.n_sort_clause == 0;
  BoundQuery query{std::move(plan),
                   bind_select_list(scope, PG_LIST(select, target_list), options.is_outermost)};
  ExpressionPtr having = bind_filter(scope, select.having_clause, Clause::Having);
  Ordering ordering = bind_ordering(scope, select, query.fields);
  check_named_windows(scope);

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
  for (auto& window : std::exchange(scope.windows, {})) {
    window->inputs.push_back(std::move(query.plan));
    query.plan = std::move(window);
  }
  add_deferred_values(scope, query.plan);
  add_distinct_and_sort(scope.context, query, std::move(ordering));
  bind_locking(scope, query, PG_LIST(select, locking_clause), keeps_rows);
  add_limit(scope, query, select);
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
  std::vector<Definition> early = std::exchange(scope.precomputed, {});
  algebra::ColumnSet set_results;
  for (const SetFunction& function : scope.set_functions)
    set_results |= produced_set(*function.scan);
  const auto first_late = std::ranges::find_if(early, [&](const Definition& definition) {
    return used_columns(*definition.value).intersects(set_results);
  });
  std::vector<Definition> late(first_late, early.end());
  early.erase(first_late, early.end());
  add_map(plan, std::move(early));
  add_set_functions(scope, plan);
  add_map(plan, std::move(late));
}

}  // namespace tine::binder
