#include "planner/passes/domain_pushdown.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "planner/logic/plans.hpp"

namespace tine::planner {
namespace {

/// The inner value that `condition` equates with the outer column, or null.
ExpressionPtr equated_with(const Expression& condition, Column column, const ColumnSet& outer) {
  if (!is_equality(condition)) return nullptr;
  for (const size_t side : {0, 1}) {
    const ExpressionPtr& other = condition.arguments[1 - side];
    if (as_column(condition.arguments[side]) == column && !uses_any(*other, outer)) return other;
  }
  return nullptr;
}

/// A constant count of a Limit, or `absent`. Nothing if it is not known or not valid.
std::optional<int64_t> plain_count(const ExpressionPtr& count, int64_t absent) {
  if (!count) return absent;
  const auto value = integer_constant(count);
  const bool plain = value && *value >= 0 && *value <= std::numeric_limits<int32_t>::max();
  return plain ? value : std::nullopt;
}

}  // namespace

Expressions hoist_correlated(OperatorPtr& plan, const ColumnSet& outer) {
  const auto is_correlated = [&](const Expression& c) { return uses_any(c, outer); };
  Expressions hoisted;
  if (auto* filter = plan->as<Filter>()) {
    hoisted = hoist_correlated(plan->inputs[0], outer);
    append(hoisted, extract_if(filter->conditions, is_correlated));
    if (filter->conditions.empty()) replace_by_input(plan);
  } else if (plan->kind == OperatorKind::Map || plan->kind == OperatorKind::Sort) {
    hoisted = hoist_correlated(plan->inputs[0], outer);
  } else if (auto* join = plan->as<Join>()) {
    if (join->lazy || join->join_kind == JoinKind::Full) return {};
    // A single join would raise its error for rows that the conditions keep from it.
    if (join->join_kind != JoinKind::Single) hoisted = hoist_correlated(plan->inputs[0], outer);
    if (join->join_kind == JoinKind::Inner) {
      append(hoisted, hoist_correlated(plan->inputs[1], outer));
      append(hoisted, extract_if(join->conditions, is_correlated));
    }
  }
  return hoisted;
}

DomainPushdown::DomainPushdown(Context& context, Columns outer, SharedScan source,
                               bool may_substitute)
    : context_(context),
      outer_(std::move(outer)),
      outer_set_(outer_),
      source_(std::move(source)),
      may_substitute_(may_substitute) {}

Expressions DomainPushdown::same_keys(const Columns& left, const Columns& right, bool nulls_equal) {
  Expressions conditions;
  for (size_t i = 0; i < left.size(); ++i) {
    conditions.push_back(as_condition({reference(left[i]), reference(right[i]), nulls_equal}));
  }
  return conditions;
}

bool DomainPushdown::depends(const Operator& plan) const {
  return free_columns(plan).intersects(outer_set_);
}

Columns DomainPushdown::new_keys() const {
  Columns keys;
  for (const Column& column : outer_) keys.push_back(context_.new_column(column.type));
  return keys;
}

Substitution DomainPushdown::in_terms_of(const Columns& keys) const {
  Substitution substitution;
  for (size_t i = 0; i < keys.size(); ++i) substitution.add(outer_[i].id, keys[i]);
  return substitution;
}

DomainPushdown::Result DomainPushdown::domain() {
  used_domain_ = true;
  Substitution renamed;
  auto distinct = make<Aggregate>(copy_with_new_ids(source_, context_.statement, renamed));
  Columns keys = new_keys();
  for (size_t i = 0; i < keys.size(); ++i) {
    distinct->keys.push_back({keys[i], reference(renamed(source_.columns[i].column))});
  }
  return {std::move(distinct), std::move(keys)};
}

DomainPushdown::Result DomainPushdown::bind(OperatorPtr independent, Expressions conditions) {
  Columns keys = new_keys();
  std::vector<Definition> stand_ins;
  Expressions rest = conditions;
  for (size_t i = 0; i < outer_.size() && may_substitute_; ++i) {
    for (ExpressionPtr& condition : rest) {
      if (const ExpressionPtr inner = equated_with(*condition, outer_[i], outer_set_)) {
        stand_ins.push_back({keys[i], relabeled(inner, keys[i].type)});
        condition = is_not_null(inner);
        break;
      }
    }
  }
  Result result;
  if (stand_ins.size() == outer_.size()) {
    result = {mapped(std::move(independent), std::move(stand_ins)), std::move(keys)};
    conditions = std::move(rest);
  } else {
    result = domain();
    result.plan = joined(JoinKind::Inner, std::move(independent), std::move(result.plan));
  }
  const Substitution substitution = in_terms_of(result.keys);
  for (ExpressionPtr& condition : conditions) condition = substitution(condition);
  result.plan = filtered(std::move(result.plan), std::move(conditions));
  return result;
}

DomainPushdown::Result DomainPushdown::push(OperatorPtr plan) {
  OperatorPtr hoisted = clone(*plan);
  Expressions conditions = hoist_correlated(hoisted, outer_set_);
  if (!depends(*hoisted)) return bind(std::move(hoisted), std::move(conditions));
  return push_through(std::move(plan));
}

DomainPushdown::Result DomainPushdown::push_through(OperatorPtr op) {
  switch (op->kind) {
    case OperatorKind::Filter:
    case OperatorKind::Map:
    case OperatorKind::Sort:
    case OperatorKind::Window: return push_through_unary(std::move(op));
    case OperatorKind::Aggregate: return push_through_aggregate(std::move(op));
    case OperatorKind::Limit: return push_through_limit(std::move(op));
    case OperatorKind::Join: return push_through_join(std::move(op));
    case OperatorKind::UnionAll: return push_through_union(std::move(op));
    default: return run_for_each_value(std::move(op));
  }
}

DomainPushdown::Result DomainPushdown::run_for_each_value(OperatorPtr op) {
  Result values = domain();
  in_terms_of(values.keys).apply_to_plan(*op);
  return {lazily_joined(std::move(values.plan), std::move(op)), std::move(values.keys)};
}

DomainPushdown::Result DomainPushdown::push_through_unary(OperatorPtr op) {
  Result input = push(std::move(op->inputs[0]));
  op->inputs[0] = std::move(input.plan);
  in_terms_of(input.keys).apply_to_operator(*op);
  if (auto* window = op->as<Window>()) {
    for (const Column& key : input.keys) window->partition.push_back(reference(key));
  } else if (auto* aggregate = op->as<Aggregate>()) {
    for (Column& key : input.keys) {
      const ExpressionPtr value = reference(key);
      key = context_.new_column(key.type);
      aggregate->keys.push_back({key, value});
    }
  }
  return {std::move(op), std::move(input.keys)};
}

DomainPushdown::Result DomainPushdown::push_into_ungrouped(OperatorPtr aggregate,
                                                           std::vector<Definition>& defaults) {
  for (AggregateCall& call : aggregate->as<Aggregate>()->aggregates) {
    if (call.function != AggregateFunction::CountRows &&
        call.function != AggregateFunction::Count) {
      continue;
    }
    const Column count = std::exchange(call.result, context_.new_column(call.result.type));
    defaults.push_back({count, coalesced(reference(call.result), bigint(0))});
  }
  return push_through_unary(std::move(aggregate));
}

DomainPushdown::Result DomainPushdown::push_through_aggregate(OperatorPtr op) {
  if (!op->as<Aggregate>()->keys.empty()) return push_through_unary(std::move(op));
  std::vector<Definition> defaults;
  Result groups = push_into_ungrouped(std::move(op), defaults);
  Result values = domain();
  auto padded = joined(JoinKind::Left, std::move(values.plan), std::move(groups.plan),
                       same_keys(values.keys, groups.keys));
  return {mapped(std::move(padded), std::move(defaults)), std::move(values.keys)};
}

/// Numbers the rows of each outer value, in the order of the Sort beneath.
DomainPushdown::Result DomainPushdown::push_through_limit(OperatorPtr op) {
  const auto count = plain_count(op->as<Limit>()->count, std::numeric_limits<int64_t>::max() / 2);
  const auto offset = plain_count(op->as<Limit>()->offset, 0);
  OperatorPtr* below = op->inputs.data();
  while ((*below)->kind == OperatorKind::Map || (*below)->kind == OperatorKind::Filter) {
    below = (*below)->inputs.data();
  }
  auto* sort = (*below)->as<Sort>();
  if (!count || !offset || (!sort && is_sorted(**below))) return run_for_each_value(std::move(op));

  auto window = make<Window>();
  if (sort) {
    window->order = std::move(sort->keys);
    replace_by_input(*below);
  }
  const ExpressionPtr number = reference(context_.new_column(TypeId::BigInt));
  window->calls.push_back({.result = *as_column(number), .function = WindowFunction::RowNumber});
  window->inputs = std::move(op->inputs);
  Result result = push_through_unary(std::move(window));
  Expressions within = {compare(Comparison::LessEqual, number, bigint(*offset + *count))};
  if (*offset > 0) within.push_back(compare(Comparison::Greater, number, bigint(*offset)));
  result.plan = filtered(std::move(result.plan), std::move(within));
  return result;
}

DomainPushdown::Result DomainPushdown::push_through_join(OperatorPtr op) {
  Join& join = downcast<Join>(*op);
  const auto push_side = [&](size_t side) {
    Result result = push(std::move(join.inputs[side]));
    join.inputs[side] = std::move(result.plan);
    return result.keys;
  };
  Columns keys;
  if (join.method == JoinMethod::NestedLoop) {
    // Afterwards the right side depends on the left alone, and is unnested in its turn.
    keys = push_side(0);
    in_terms_of(keys).apply_to_plan(join.input(1));
  } else if (join.join_kind != JoinKind::Full && !depends(join.input(1))) {
    keys = push_side(0);
  } else if (join.join_kind == JoinKind::Inner && !depends(join.input(0))) {
    keys = push_side(1);
  } else {
    keys = push_side(0);
    const Columns right_keys = push_side(1);
    append(join.conditions, same_keys(keys, right_keys));
    if (join.join_kind == JoinKind::Full) {
      in_terms_of(keys).apply_to_operator(join);
      Columns merged = new_keys();
      std::vector<Definition> either;
      for (size_t i = 0; i < keys.size(); ++i) {
        either.push_back({merged[i], coalesced(reference(keys[i]), reference(right_keys[i]))});
      }
      return {mapped(std::move(op), std::move(either)), std::move(merged)};
    }
  }
  in_terms_of(keys).apply_to_operator(join);
  return {std::move(op), std::move(keys)};
}

DomainPushdown::Result DomainPushdown::push_through_union(OperatorPtr op) {
  UnionAll& all = downcast<UnionAll>(*op);
  for (size_t i = 0; i < all.inputs.size(); ++i) {
    Result input = push(std::move(all.inputs[i]));
    all.inputs[i] = std::move(input.plan);
    const Substitution substitution = in_terms_of(input.keys);
    for (Column& source : all.sources[i]) source = substitution(source);
    all.sources[i].insert(all.sources[i].end(), input.keys.begin(), input.keys.end());
  }
  Columns keys = new_keys();
  all.columns.insert(all.columns.end(), keys.begin(), keys.end());
  return {std::move(op), std::move(keys)};
}

}  // namespace tine::planner
