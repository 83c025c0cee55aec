#include "planner/passes/first_partner.hpp"

#include <algorithm>

#include "algebra/analysis.hpp"
#include "algebra/copy.hpp"
#include "algebra/operators.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/domain_pushdown.hpp"
#include "planner/physical/join_search.hpp"

namespace tine::planner {
namespace {

/// A plan that gives the first of `rows` in `order`.
struct FirstRow {
  OperatorPtr rows;
  std::vector<SortKey> order;
  /// For an extreme, which has a row with NULL even if there are none.
  std::vector<Definition> extreme;
};

std::optional<FirstRow> as_first_row(const Operator& plan) {
  if (const auto* limit = plan.as<Limit>();
      limit && !limit->offset && integer_constant(limit->count) == 1) {
    FirstRow first{clone(limit->input())};
    OperatorPtr* slot = &first.rows;
    while ((*slot)->kind == OperatorKind::Map) slot = (*slot)->inputs.data();
    if ((*slot)->kind != OperatorKind::Sort) return std::nullopt;
    // What is computed for the first row alone must not fail for the others.
    for (const Operator* map = first.rows.get(); map != slot->get(); map = &map->input()) {
      if (std::ranges::any_of(map->as<Map>()->definitions,
                              [](const Definition& each) { return is_risky(*each.value); }))
        return std::nullopt;
    }
    first.order = (*slot)->as<Sort>()->keys;
    replace_by_input(*slot);
    return first;
  }
  const auto* aggregate = plan.as<Aggregate>();
  if (!aggregate || !aggregate->keys.empty() || aggregate->aggregates.size() != 1)
    return std::nullopt;
  const AggregateCall& call = aggregate->aggregates.front();
  const bool is_max = call.function == AggregateFunction::Max;
  if ((!is_max && call.function != AggregateFunction::Min) || call.filter ||
      !as_column(call.argument))
    return std::nullopt;
  return FirstRow{
      clone(aggregate->input()), {{call.argument, is_max}}, {{call.result, call.argument}}};
}

}  // namespace

OperatorPtr as_first_partner_join(Context& context, const Join& join, const ColumnSet& outer) {
  const bool is_inner = join.join_kind == JoinKind::Inner;
  if (!yields_right_columns(join.join_kind) || (!is_inner && !join.conditions.empty()))
    return nullptr;
  std::optional<FirstRow> first = as_first_row(join.input(1));
  if (!first) return nullptr;
  const Expressions conditions = conjuncts_of(hoist_correlated(first->rows, outer));
  const ColumnSet right = produced_set(*first->rows);
  const auto is_bound = [&](const ExpressionPtr& condition) {
    return as_join_bound(*condition, outer, right).has_value();
  };
  const auto is_own = [&](const SortKey& key) {
    return !uses_any(*key.value, outer) && !is_risky(*key.value);
  };
  if (free_columns(*first->rows).intersects(outer) || std::ranges::none_of(conditions, is_bound) ||
      !std::ranges::all_of(first->order, is_own))
    return nullptr;

  Expressions afterwards = join.conditions;
  if (is_inner && first->extreme.empty()) {
    const Column found = context.new_column(TypeId::Boolean);
    first->rows = mapped(std::move(first->rows), {{found, boolean(true)}});
    afterwards.insert(afterwards.begin(), is_not_null(reference(found)));
  }
  auto single = joined(JoinKind::Single, clone(join.input(0)), std::move(first->rows), conditions);
  single->order = std::move(first->order);
  return filtered(mapped(std::move(single), std::move(first->extreme)), std::move(afterwards));
}

}  // namespace tine::planner
