#include "planner/logic/plans.hpp"

#include <utility>

namespace tine::planner {

OperatorPtr filtered(OperatorPtr input, Expressions conditions) {
  if (conditions.empty()) return input;
  auto filter = make<Filter>(std::move(input));
  filter->conditions = std::move(conditions);
  return filter;
}

OperatorPtr mapped(OperatorPtr input, std::vector<Definition> definitions) {
  if (definitions.empty()) return input;
  auto map = make<Map>(std::move(input));
  map->estimated_rows = map->input().estimated_rows;
  map->definitions = std::move(definitions);
  return map;
}

OperatorPtr limited(OperatorPtr input, int64_t count) {
  auto limit = make<Limit>(std::move(input));
  limit->count = bigint(count);
  limit->estimated_rows = static_cast<double>(count);
  return limit;
}

std::unique_ptr<Join> joined(JoinKind kind, OperatorPtr left, OperatorPtr right,
                             Expressions conditions) {
  auto join = make<Join>(std::move(left), std::move(right));
  join->join_kind = kind;
  join->conditions = std::move(conditions);
  return join;
}

std::unique_ptr<Join> lazily_joined(OperatorPtr left, OperatorPtr right) {
  auto join = joined(JoinKind::Inner, std::move(left), std::move(right));
  join->method = JoinMethod::NestedLoop;
  join->lazy = true;
  return join;
}

OperatorPtr one_row() {
  auto values = make<Values>();
  values->rows.emplace_back();
  values->estimated_rows = 1;
  return values;
}

OperatorPtr no_rows(Columns columns) {
  auto values = make<Values>();
  values->columns = std::move(columns);
  return values;
}

void replace_by_input(OperatorPtr& op, size_t index) {
  OperatorPtr input = std::move(op->inputs[index]);
  op = std::move(input);
}

void insert_above(OperatorPtr& slot, OperatorPtr op) {
  if (op->inputs.empty()) op->inputs.emplace_back();
  op->inputs[0] = std::move(slot);
  slot = std::move(op);
}

Join* as_join(Operator& op, JoinMethod method) {
  Join* join = op.as<Join>();
  return join && join->method == method ? join : nullptr;
}

const Join* as_join(const Operator& op, JoinMethod method) {
  return as_join(const_cast<Operator&>(op), method);
}

Expressions join_conditions(const Join& join) {
  Expressions conditions = join.conditions;
  for (const JoinKey& key : join.keys) conditions.push_back(as_condition(key));
  return conditions;
}

bool is_volatile(const Operator& plan) { return volatility(plan) == Volatility::Volatile; }

bool has_exactly_one_row(const Operator& plan) {
  switch (plan.kind) {
    case OperatorKind::Values: return plan.as<Values>()->rows.size() == 1;
    case OperatorKind::Aggregate: return plan.as<Aggregate>()->keys.empty();
    case OperatorKind::Map:
    case OperatorKind::Window: return has_exactly_one_row(plan.input());
    case OperatorKind::Share: return has_exactly_one_row(plan.input(1));
    case OperatorKind::Join: {
      const Join& join = *plan.as<Join>();
      if (!has_exactly_one_row(join.input(0))) return false;
      if (join.join_kind == JoinKind::Single || join.join_kind == JoinKind::Mark) return true;
      return join.join_kind == JoinKind::Inner && join.conditions.empty() && join.keys.empty() &&
             has_exactly_one_row(join.input(1));
    }
    default: return false;
  }
}

bool is_repeatable(const Operator& plan) {
  return !is_volatile(plan) && !any_operator(plan, [](const Operator& op) {
    return op.kind != OperatorKind::TableScan && op.kind != OperatorKind::Filter &&
           op.kind != OperatorKind::Map && !as_join(op, JoinMethod::Hash);
  });
}

bool is_sorted(const Operator& plan) {
  switch (plan.kind) {
    case OperatorKind::Sort: return true;
    case OperatorKind::Join:
    case OperatorKind::Filter:
    case OperatorKind::Map:
    case OperatorKind::Limit:
    case OperatorKind::LockRows: return is_sorted(plan.input());
    default: return false;
  }
}

size_t operator_count(const Operator& plan) {
  size_t count = 0;
  for_each_operator(plan, [&](const Operator&) { ++count; });
  return count;
}

bool picks_a_value(const AggregateCall& call) {
  return call.function == AggregateFunction::Min || call.function == AggregateFunction::Max ||
         call.function == AggregateFunction::Any;
}

bool compute_alike(const AggregateCall& a, const AggregateCall& b) {
  const auto same = [](const ExpressionPtr& x, const ExpressionPtr& y) {
    return x && y ? equal(*x, *y) && !is_volatile(*x) : x == y;
  };
  return a.function == b.function && a.distinct == b.distinct && a.result.type == b.result.type &&
         same(a.argument, b.argument) && same(a.filter, b.filter) && a.order.empty() &&
         b.order.empty();
}

std::optional<Substitution> inlined_definitions(const Map& map) {
  constexpr int kLargestInlined = 64;
  Substitution inlined;
  for (const Definition& definition : map.definitions) {
    ExpressionPtr value = inlined(definition.value);
    if (is_larger_than(*value, kLargestInlined) || is_volatile(*value)) return std::nullopt;
    inlined.add(definition.column.id, std::move(value));
  }
  return inlined;
}

}  // namespace tine::planner
