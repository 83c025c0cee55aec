#include <algorithm>
#include <utility>

#include "planner/logic/plans.hpp"
#include "planner/logic/simplify.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// Makes `op` produce only the rows that satisfy `conditions`, none of which is volatile.
void push_into(OperatorPtr& op, Expressions conditions);

void settle_above(OperatorPtr& op, Expressions conditions) {
  remove_duplicates(conditions);
  op = filtered(std::move(op), std::move(conditions));
}

Expressions restated(const Expressions& conditions, const Substitution& substitution) {
  Expressions result;
  for (const ExpressionPtr& condition : conditions) {
    const ExpressionPtr replaced = substitution(condition);
    add_conjuncts(replaced == condition ? condition : simplified(replaced), result);
  }
  return result;
}

Expressions extract_independent(Expressions& conditions, const ColumnSet& columns) {
  return extract_if(conditions, [&](const Expression& condition) {
    return !uses_any(condition, columns) && !is_volatile(condition);
  });
}

ColumnSet defined_by(const Operator& op) {
  ColumnSet defined;
  for_each_defined_column(op, [&](const Column& column) { defined.insert(column.id); });
  return defined;
}

void push_through_filter(OperatorPtr& op, const Expressions& above) {
  Expressions conditions = conjuncts_of(op->as<Filter>()->conditions);
  Expressions staying = extract_if(conditions, [](const auto& c) { return is_volatile(c); });
  append(conditions, above);
  replace_by_input(op);
  push_into(op, std::move(conditions));
  settle_above(op, std::move(staying));
}

// Each of these takes from `conditions` what it can pass on, and pushes into its inputs.

void push_through_map(Map& map, Expressions& conditions) {
  constexpr int kLargestToRestate = 1000;
  Expressions passing;
  if (!conditions.empty()) {
    const ColumnSet defined = defined_by(map);
    if (const auto inlined = inlined_definitions(map)) {
      const auto passes = [&](const Expression& condition) {
        return !is_larger_than(condition, kLargestToRestate) || !uses_any(condition, defined);
      };
      passing = restated(extract_if(conditions, passes), *inlined);
    } else if (std::ranges::none_of(map.definitions,
                                    [](const Definition& d) { return is_volatile(*d.value); })) {
      passing = extract_independent(conditions, defined);
    }
  }
  push_into(map.inputs[0], std::move(passing));
}

void push_through_join(Join& join, Expressions& conditions) {
  const ColumnSet left = produced_set(join.input(0));
  const ColumnSet right = produced_set(join.input(1)) | defined_by(join);
  Expressions& own = join.conditions;
  own = conjuncts_of(own);
  Expressions to_left;
  Expressions to_right;
  if (join.join_kind == JoinKind::Inner) append(own, std::exchange(conditions, {}));
  if (join.join_kind != JoinKind::Full) {
    if (join.join_kind == JoinKind::Inner || join.join_kind == JoinKind::Semi) {
      to_left = extract_independent(own, right);
    }
    append(to_left, extract_independent(conditions, right));
    to_right = extract_independent(own, left);
  }
  remove_duplicates(own);
  push_into(join.inputs[0], std::move(to_left));
  push_into(join.inputs[1], std::move(to_right));
}

void push_through_aggregate(Aggregate& aggregate, Expressions& conditions) {
  ColumnSet blocking = defined_by(aggregate);
  Substitution keys;
  for (const Definition& key : aggregate.keys) {
    if (is_volatile(*key.value)) continue;
    blocking.erase(key.column.id);
    keys.add(key.column.id, key.value);
  }
  Expressions passing;
  if (!aggregate.keys.empty()) passing = restated(extract_independent(conditions, blocking), keys);
  push_into(aggregate.inputs[0], std::move(passing));
}

void push_through_window(Window& window, Expressions& conditions) {
  ColumnSet blocking = produced_set(window);
  for (const ExpressionPtr& key : window.partition) {
    const auto column = as_column(key);
    if (column && !has_loose_equality(column->type)) blocking.erase(column->id);
  }
  push_into(window.inputs[0], extract_independent(conditions, blocking));
}

void push_through_union(UnionAll& all, Expressions& conditions) {
  for (size_t input = 0; input < all.inputs.size(); ++input) {
    Substitution sources;
    for (size_t i = 0; i < all.columns.size() && !conditions.empty(); ++i) {
      sources.add(all.columns[i].id, all.sources[input][i]);
    }
    push_into(all.inputs[input], restated(conditions, sources));
  }
  conditions.clear();
}

void push_into(OperatorPtr& op, Expressions conditions) {
  const auto never = [](const ExpressionPtr& condition) { return is_never_true(*condition); };
  if (std::ranges::any_of(conditions, never) && !is_volatile(*op)) {
    op = no_rows(produced_columns(*op));
    return;
  }
  switch (op->kind) {
    case OperatorKind::Filter: return push_through_filter(op, conditions);
    case OperatorKind::Map: push_through_map(downcast<Map>(*op), conditions); break;
    case OperatorKind::Join: push_through_join(downcast<Join>(*op), conditions); break;
    case OperatorKind::Window: push_through_window(downcast<Window>(*op), conditions); break;
    case OperatorKind::UnionAll: push_through_union(downcast<UnionAll>(*op), conditions); break;
    case OperatorKind::Aggregate:
      push_through_aggregate(downcast<Aggregate>(*op), conditions);
      break;
    case OperatorKind::Sort:
      push_into(op->inputs[0],
                op->as<Sort>()->limit ? Expressions{} : std::exchange(conditions, {}));
      break;
    case OperatorKind::Share:
      push_into(op->inputs[0], {});
      push_into(op->inputs[1], std::exchange(conditions, {}));
      break;
    default:
      for (OperatorPtr& input : op->inputs) push_into(input, {});
  }
  settle_above(op, std::move(conditions));
}

}  // namespace

void push_predicates(Context& /*context*/, Query& query) { push_into(query.root, {}); }

}  // namespace tine::planner
