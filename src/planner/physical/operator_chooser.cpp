#include "planner/physical/operator_chooser.hpp"

#include <algorithm>
#include <utility>

#include "algebra/nulls.hpp"
#include "catalog/table.hpp"
#include "planner/cost/cost_model.hpp"
#include "planner/cost/estimator.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"
#include "planner/physical/access_path.hpp"
#include "planner/physical/join_planner.hpp"

namespace tine::planner {
namespace {

constexpr double kRowsOfTableArgument = 10;
constexpr double kRowsOfUnknownLimit = 20;
constexpr double kRoundsOfRecursion = 10;

/// A count that is a constant, or a lifted literal.
std::optional<double> likely_count(const ExpressionPtr& count) {
  if (!count || !count->type.is_integer()) return std::nullopt;
  if (count->kind == ExpressionKind::Call && count->function->intrinsic == Intrinsic::Cast) {
    return likely_count(count->arguments[0]);
  }
  if (count->value.is_null()) return std::nullopt;
  return static_cast<double>(count->value.datum().integer);
}

double rows_of_function(const FunctionScan& scan) {
  const bool counts = scan.function->name == "generate_series" || scan.function->name == "sequence";
  if (counts && scan.arguments.size() == 2) {
    const auto first = likely_count(scan.arguments[0]);
    const auto last = likely_count(scan.arguments[1]);
    if (first && last) return std::max(*last - *first + 1, 1.0);
  }
  return scan.function->typical_rows;
}

Expressions values_of(const std::vector<Definition>& definitions) {
  Expressions values;
  for (const Definition& definition : definitions) values.push_back(definition.value);
  return values;
}

bool has_constant_keys(const Aggregate& aggregate) {
  return std::ranges::all_of(values_of(aggregate.keys), is_constant);
}

bool has_index_on(const Operator& plan, const ExpressionPtr& value) {
  return any_operator(plan, [&](const Operator& op) {
    const auto* scan = op.as<TableScan>();
    return scan && !scan->table->indexes.empty() && as_column(value) &&
           uses_any(*value, produced_set(op));
  });
}

/// The order whose first row is all that an ungrouped min or max needs.
std::optional<SortKey> extreme_first(const Aggregate& aggregate) {
  if (aggregate.aggregates.size() != 1 || !has_constant_keys(aggregate)) return std::nullopt;
  const AggregateCall& call = aggregate.aggregates[0];
  const bool is_max = call.function == AggregateFunction::Max;
  if ((!is_max && call.function != AggregateFunction::Min) || call.filter) return std::nullopt;
  // Whether there is a group at all depends on the rows with NULL too.
  if (!aggregate.keys.empty() &&
      !is_never_null(*call.argument, non_null_columns(aggregate.input()))) {
    return std::nullopt;
  }
  return SortKey{call.argument, is_max, is_max};
}

}  // namespace

OperatorChooser::OperatorChooser(Context& context, const Query& query)
    : context_(context), carried_(query.output) {
  for_each_operator(*query.root, [&](const Operator& op) {
    if (op.kind != OperatorKind::Filter && op.kind != OperatorKind::Join) {
      carried_ |= used_columns(op);
    }
  });
}

double OperatorChooser::width_of(const Operator& plan) const {
  double width = 4;
  for (const Column& column : produced_columns(plan)) {
    if (carried_.contains(column.id)) width += tine::width_of(column.type.physical());
  }
  return width;
}

Planned OperatorChooser::choose(OperatorPtr op, const Wish& wish) {
  switch (op->kind) {
    case OperatorKind::TableScan:
      return plan_table_access(context_, *op->as<TableScan>(), {}, wish);
    case OperatorKind::Filter: return choose_filter(std::move(op), wish);
    case OperatorKind::Map: return choose_map(std::move(op), wish);
    case OperatorKind::Aggregate: return choose_aggregate(std::move(op));
    case OperatorKind::Sort: return choose_sort(std::move(op), wish);
    case OperatorKind::Limit: return choose_limit(std::move(op));
    case OperatorKind::Share: return choose_share(std::move(op));
    case OperatorKind::Join:
      if (as_join(*op, JoinMethod::NestedLoop)) return choose_nested_loop(std::move(op));
      if (op->as<Join>()->join_kind == JoinKind::Full) return choose_full_join(std::move(op));
      return plan_joins(*this, std::move(op), wish);
    default:
      return op->inputs.empty() ? choose_source(std::move(op)) : choose_other(std::move(op), wish);
  }
}

double OperatorChooser::choose_input(Operator& op, size_t index) {
  Planned input = choose(std::move(op.inputs[index]));
  op.inputs[index] = std::move(input.plan);
  return input.cost;
}

Planned OperatorChooser::choose_source(OperatorPtr op) {
  double rows = kRowsOfTableArgument;
  double cost_of_row = cost::kEmit;
  if (const auto* shared = op->as<SharedScan>()) {
    rows = context_.estimator.add_shared_scan(*shared);
  } else {
    if (const auto* values = op->as<Values>()) rows = static_cast<double>(values->rows.size());
    if (const auto* function = op->as<FunctionScan>()) {
      rows = rows_of_function(*function);
      cost_of_row = 20;
    }
    context_.estimator.add_opaque(produced_columns(*op), rows);
  }
  op->estimated_rows = rows;
  return {std::move(op), rows * cost_of_row};
}

Planned OperatorChooser::choose_filter(OperatorPtr op, const Wish& wish) {
  Expressions& conditions = op->as<Filter>()->conditions;
  const bool is_pure = std::ranges::none_of(conditions, [](auto& c) { return is_volatile(*c); });
  while (is_pure && op->input().kind == OperatorKind::Filter && !is_volatile(op->input())) {
    const Expressions& earlier = op->input().as<Filter>()->conditions;
    conditions.insert(conditions.begin(), earlier.begin(), earlier.end());
    replace_by_input(op->inputs[0]);
  }
  if (const auto* scan = op->input().as<TableScan>(); scan && is_pure) {
    return plan_table_access(context_, *scan, conjuncts_of(conditions), wish);
  }
  if (is_pure && is_join_region(op->input())) return plan_joins(*this, std::move(op), wish);

  Planned input = choose(std::move(op->inputs[0]));
  return apply_filter(context_, std::move(input), std::move(conditions));
}

Planned OperatorChooser::choose_map(OperatorPtr op, const Wish& wish) {
  Map& map = downcast<Map>(*op);
  Planned input = choose(std::move(map.inputs[0]), wish);
  context_.estimator.add_definitions(map.definitions);
  input.cost += input.rows() * cost::kExpression * static_cast<double>(map.definitions.size());
  input.plan = mapped(std::move(input.plan), std::move(map.definitions));
  return input;
}

Planned OperatorChooser::choose_nested_loop(OperatorPtr op) {
  Join& join = downcast<Join>(*op);
  const double left_cost = choose_input(join, 0);
  const double right_cost = choose_input(join, 1);
  const double left = join.input(0).estimated_rows;
  const double partners =
      join.input(1).estimated_rows *
      context_.estimator.selectivity(join.conditions, produced_set(join.input(1)));
  join.estimated_rows = joined_rows(join.join_kind, left, partners, std::min(partners, 0.75));
  return {std::move(op), left_cost + std::max(left, 1.0) * (right_cost + cost::kEmit)};
}

Planned OperatorChooser::choose_full_join(OperatorPtr op) {
  Join& join = downcast<Join>(*op);
  double cost = choose_input(join, 0);
  cost += choose_input(join, 1);
  const double left = join.input(0).estimated_rows;
  const double right = join.input(1).estimated_rows;
  const double pairs =
      left * right * context_.estimator.selectivity(join.conditions, produced_set(join));
  extract_join_keys(join);
  join.build_left = left < right;
  join.estimated_rows = std::max({pairs, left, right});
  const double built = std::min(left, right);
  const double width = width_of(join.input(join.build_left ? 0 : 1));
  cost += cost::hash_build(built, width) +
          cost::hash_probe(std::max(left, right), join.keys.empty() ? left * right : pairs, built,
                           width);
  return {std::move(op), cost};
}

/// Grouping by constants differs from not grouping only in having no row for no input.
void OperatorChooser::lower_constant_grouping(OperatorPtr& op) {
  Aggregate& aggregate = downcast<Aggregate>(*op);
  std::vector<Definition> keys = std::exchange(aggregate.keys, {});
  const Column count = context_.new_column(TypeId::BigInt);
  aggregate.aggregates.push_back({count, AggregateFunction::CountRows});
  op = filtered(std::move(op), {compare(Comparison::Greater, reference(count), bigint(0))});
  op->estimated_rows = 1;
  op = mapped(std::move(op), std::move(keys));
}

Planned OperatorChooser::choose_aggregate(OperatorPtr op) {
  Aggregate& aggregate = downcast<Aggregate>(*op);
  Wish wish;
  if (const auto key = extreme_first(aggregate);
      key && has_index_on(aggregate.input(), key->value)) {
    wish = {{*key}, 1};
    if (!is_never_null(*key->value, non_null_columns(aggregate.input()))) {
      aggregate.inputs[0] = filtered(std::move(aggregate.inputs[0]), {is_not_null(key->value)});
    }
  }
  Planned input = choose(std::move(aggregate.inputs[0]), wish);
  aggregate.inputs[0] = input.ordered ? limited(std::move(input.plan), 1) : std::move(input.plan);

  Estimator& estimator = context_.estimator;
  const double rows = aggregate.input().estimated_rows;
  const double groups = estimator.group_count(values_of(aggregate.keys), rows);
  aggregate.estimated_rows = groups;
  estimator.add_opaque(produced_columns(aggregate), groups);
  estimator.add_definitions(aggregate.keys);
  double cost = input.cost;
  for (const AggregateCall& call : aggregate.aggregates) {
    if (call.distinct) cost += cost::aggregate(rows, rows / 2, 2, 0);
    if (picks_a_value(call)) {
      estimator.add_definitions({{call.result, call.argument}});
    }
  }
  if (!aggregate.keys.empty() && has_constant_keys(aggregate)) lower_constant_grouping(op);
  cost += cost::aggregate(rows, groups, static_cast<double>(aggregate.keys.size()),
                          static_cast<double>(aggregate.aggregates.size()));
  return {std::move(op), cost};
}

Planned OperatorChooser::choose_sort(OperatorPtr op, const Wish& wish) {
  Sort& sort = downcast<Sort>(*op);
  const double wanted = wish.order.empty() ? wish.rows : Wish().rows;
  Planned input = choose(std::move(sort.inputs[0]), {sort.keys, wanted});
  if (std::exchange(input.ordered, false)) return input;
  sort.estimated_rows = std::min(input.rows(), sort.limit ? wanted : input.rows());
  input.cost += cost::sort(input.rows(), sort.estimated_rows);
  sort.inputs[0] = std::move(input.plan);
  return {std::move(op), input.cost};
}

Planned OperatorChooser::choose_limit(OperatorPtr op) {
  Limit& limit = downcast<Limit>(*op);
  Wish wish;
  const double offset = std::max(likely_count(limit.offset).value_or(0), 0.0);
  if (limit.count && !(is_constant(limit.count) && limit.count->value.is_null())) {
    wish.rows = std::max(likely_count(limit.count).value_or(kRowsOfUnknownLimit), 1.0) + offset;
  }
  Planned input = choose(std::move(limit.inputs[0]), wish);
  limit.estimated_rows = std::max(std::min(input.rows(), wish.rows) - offset, 1.0);
  limit.inputs[0] = std::move(input.plan);
  return {std::move(op), input.cost};
}

Planned OperatorChooser::choose_share(OperatorPtr op) {
  Share& share = downcast<Share>(*op);
  double cost = choose_input(share, 0);
  const double rows = share.input(0).estimated_rows;
  context_.estimator.add_share(share.id, share.columns, rows);
  cost += cost::kHashStart + cost::materialize(rows, 8 * static_cast<double>(share.columns.size()));
  cost += choose_input(share, 1);
  share.estimated_rows = share.input(1).estimated_rows;
  return {std::move(op), cost};
}

Planned OperatorChooser::choose_other(OperatorPtr op, const Wish& wish) {
  const bool keeps_order = op->kind == OperatorKind::LockRows;
  Planned result = choose(std::move(op->inputs[0]), keeps_order ? wish : Wish{});
  double rows = result.rows();
  op->inputs[0] = std::move(result.plan);

  const auto* recursion = op->as<Recursion>();
  if (recursion) context_.estimator.add_share(recursion->id, {}, std::max(rows, 1.0));
  const double rounds = recursion ? kRoundsOfRecursion : 1;
  for (size_t i = 1; i < op->inputs.size(); ++i) {
    result.cost += rounds * choose_input(*op, i);
    rows += rounds * op->input(i).estimated_rows;
  }
  constexpr double kCostOfChange = 200;
  if (is_modification(*op)) result.cost += rows * kCostOfChange;
  if (auto* window = op->as<Window>()) {
    const double leading =
        window->leading_rows * context_.estimator.group_count(window->partition, rows);
    if (2 * leading > rows) window->leading_rows = 0;
    if (window->leading_rows > 0)
      result.cost += cost::aggregate(std::exchange(rows, leading), leading, 1, 1);
    result.cost += cost::sort(rows, rows);
  }

  Columns defined;
  for_each_defined_column(*op, [&](const Column& column) { defined.push_back(column); });
  const auto* all = op->as<UnionAll>();
  all ? context_.estimator.add_union(*all, rows) : context_.estimator.add_opaque(defined, rows);
  op->estimated_rows = rows;
  result.plan = std::move(op);
  return result;
}

void choose_operators(Context& context, Query& query) {
  OperatorChooser chooser(context, query);
  Planned planned = chooser.choose(std::move(query.root));
  query.root = std::move(planned.plan);
  context.cost += planned.cost;
}

}  // namespace tine::planner
