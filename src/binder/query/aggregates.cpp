#include "binder/query/aggregates.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/aggregate_lowering.hpp"
#include "binder/query/ordering.hpp"
#include "functions/lowering.hpp"

namespace tine::binder {
namespace {

using algebra::AggregateCall;
using algebra::AggregateFunction;

/// Turns each primitive into a call with the clauses of the aggregate as written.
class GroupSink : public AggregateSink {
 public:
  GroupSink(Scope& owner, AggregateCall clauses) : owner_(owner), clauses_(std::move(clauses)) {}

  bool is_distinct() const override { return clauses_.distinct; }

  ExpressionPtr add(AggregateFunction function, Type result, ExpressionPtr argument) override {
    AggregateCall call = clauses_;
    call.function = function;
    call.argument = std::move(argument);
    if (function == AggregateFunction::Min || function == AggregateFunction::Max) {
      call.distinct = false;
    }
    if (function != AggregateFunction::Collect) call.order.clear();
    return add_aggregate_call(owner_, std::move(call), result);
  }

  /// In two passes over the collected values, since sums of powers cancel.
  ExpressionPtr comoment(ExpressionPtr x, ExpressionPtr y) override {
    if (x == y) return algebra::call(&lowering::kSquaredDeviations, TypeId::Double, {collect(x)});
    ExpressionPtr pair = algebra::call(&lowering::kPackPoint, TypeId::Bytea, {x, y});
    return algebra::call(&lowering::kCrossDeviations, TypeId::Double, {collect(std::move(pair))});
  }

 private:
  Scope& owner_;
  AggregateCall clauses_;
};

/// An aggregate belongs to the innermost level whose columns it uses.
Scope& owner_of(Scope& scope, const Expressions& parts) {
  if (scope.parent == nullptr) return scope;
  algebra::ColumnSet used;
  for (const ExpressionPtr& part : parts) {
    if (part) add_used_columns(*part, used);
  }
  for (Scope* level = &scope; level != nullptr; level = level->parent) {
    if (level->columns().intersects(used)) return *level;
  }
  return scope;
}

void check_aggregates_allowed(const Scope& owner, std::string_view what) {
  switch (owner.clause) {
    case Clause::SelectList:
    case Clause::Having:
    case Clause::WindowArgument:
    case Clause::WindowDefinition: return;
    case Clause::AggregateArgument:
      throw Error(sqlstate::kGroupingError, "aggregate function calls cannot be nested");
    default:
      throw Error(sqlstate::kGroupingError, "{} are not allowed in {}", what,
                  describe(owner.clause));
  }
}

void check_within_group(std::string_view name, const pg::FuncCall& call) {
  if (is_ordered_set_aggregate(name) == (call.agg_within_group != 0)) return;
  throw call.agg_within_group
      ? Error(sqlstate::kWrongObjectType,
              "{} is not an ordered-set aggregate, so it cannot have WITHIN GROUP", name)
      : Error(sqlstate::kWrongObjectType, "WITHIN GROUP is required for ordered-set aggregate {}",
              name);
}

void check_distinct_order(const Expressions& arguments, const std::vector<SortKey>& order) {
  for (const SortKey& key : order) {
    const auto is_key = [&](const ExpressionPtr& argument) { return is_same(argument, key.value); };
    if (std::ranges::any_of(arguments, is_key)) continue;
    throw Error(sqlstate::kInvalidColumnReference,
                "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list");
  }
}

}  // namespace

bool is_same(const ExpressionPtr& a, const ExpressionPtr& b) {
  return a == b || (a && b && equal(*a, *b));
}

bool is_same(const std::vector<SortKey>& a, const std::vector<SortKey>& b) {
  return std::ranges::equal(a, b, [](const SortKey& x, const SortKey& y) {
    return x.descending == y.descending && x.nulls_first == y.nulls_first &&
           is_same(x.value, y.value);
  });
}

ExpressionPtr add_aggregate_call(Scope& scope, AggregateCall call, Type result) {
  for (const AggregateCall& known : scope.aggregates) {
    if (known.function == call.function && known.distinct == call.distinct &&
        known.result.type == result && is_same(known.argument, call.argument) &&
        is_same(known.filter, call.filter) && is_same(known.order, call.order) &&
        (!call.argument || algebra::volatility(*call.argument) != Volatility::Volatile)) {
      return reference(known.result);
    }
  }
  call.result = scope.context.new_column(result);
  return reference(scope.aggregates.emplace_back(std::move(call)).result);
}

Expressions bind_aggregate_arguments(Scope& scope, std::string_view name,
                                     const pg::FuncCall& call) {
  if (name != "count" || call.n_args > 1) return bind_expressions(scope, PG_LIST(call, args));
  if (call.n_args == 0) {
    if (call.agg_star) return {};
    throw Error(sqlstate::kWrongObjectType,
                "count(*) must be used to call a parameterless aggregate function");
  }
  const std::optional<Field> row = bind_row_as_text(scope, *call.args[0]);
  return {row ? row->value : bind_expression(scope, *call.args[0])};
}

ExpressionPtr bind_aggregate_filter(Scope& scope, const pg::FuncCall& call) {
  return bind_filter(scope, call.agg_filter, Clause::AggregateFilter);
}

ExpressionPtr bind_aggregate(Scope& scope, std::string_view name, const pg::FuncCall& call) {
  check_within_group(name, call);
  // The arguments before WITHIN GROUP are evaluated once for each group.
  Expressions arguments;
  if (call.agg_within_group) arguments = bind_expressions(scope, PG_LIST(call, args));
  AggregateCall clauses{.filter = bind_aggregate_filter(scope, call),
                        .distinct = call.agg_distinct != 0};
  Expressions aggregated;
  {
    const Override in_arguments(scope.clause, Clause::AggregateArgument);
    clauses.order = bind_sort_keys(scope, PG_LIST(call, agg_order));
    if (!call.agg_within_group) aggregated = bind_aggregate_arguments(scope, name, call);
  }
  if (clauses.distinct) {
    if (!aggregated.empty()) aggregated.front() = sortable(scope.context, aggregated.front());
    check_distinct_order(aggregated, clauses.order);
    // PostgreSQL finds duplicates by sorting, and users rely on the order that this leaves.
    if (clauses.order.empty() && !aggregated.empty()) clauses.order = {{aggregated.front()}};
  }
  arguments.insert(arguments.end(), aggregated.begin(), aggregated.end());
  for (const SortKey& key : clauses.order) {
    aggregated.push_back(key.value);
    if (call.agg_within_group) arguments.push_back(key.value);
  }
  aggregated.push_back(clauses.filter);

  Scope& owner = owner_of(scope, aggregated);
  check_aggregates_allowed(owner, "aggregate functions");
  GroupSink sink(owner, std::move(clauses));
  return lower_aggregate(scope.context, name, arguments, sink);
}

ExpressionPtr bind_grouping(Scope& scope, const pg::GroupingFunc& call) {
  constexpr size_t kMaxArguments = 31;
  if (call.n_args > kMaxArguments) {
    throw Error(SqlState("54023"), "GROUPING must have fewer than 32 arguments");
  }
  Expressions arguments = bind_expressions(scope, PG_LIST(call, args));
  Scope& owner = owner_of(scope, arguments);
  check_aggregates_allowed(owner, "grouping operations");
  const Column result = scope.context.new_column(TypeId::Integer);
  owner.groupings.push_back({result, std::move(arguments), call.location});
  return reference(result);
}

}  // namespace tine::binder
