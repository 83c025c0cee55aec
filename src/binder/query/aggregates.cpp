#include "binder/query/aggregates.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/collations.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/aggregate_lowering.hpp"
#include "binder/query/ordering.hpp"

namespace tine::binder {
namespace {

using algebra::AggregateCall;
using algebra::AggregateFunction;

/// Turns each primitive into a call with the clauses of the aggregate as written.
class GroupSink : public AggregateSink {
 public:
  GroupSink(Scope& owner, AggregateCall clauses) : owner_(owner), clauses_(std::move(clauses)) {}

  bool is_distinct() const override { return clauses_.distinct; }
  bool is_descending() const override { return clauses_.order.front().descending; }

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

 private:
  Scope& owner_;
  AggregateCall clauses_;
};

algebra::ColumnSet used_by(const Expressions& parts) {
  algebra::ColumnSet used;
  for (const ExpressionPtr& part : parts) {
    if (part) add_used_columns(*part, used);
  }
  return used;
}

Error nested_aggregates() {
  return {sqlstate::kGroupingError, "aggregate function calls cannot be nested"};
}

/// An aggregate belongs to the innermost level whose columns or aggregates it uses. `direct` are
/// the arguments before WITHIN GROUP, which must make sense there.
Scope& owner_of(Scope& scope, const Expressions& parts, const Expressions& direct = {}) {
  if (scope.parent == nullptr) return scope;
  const algebra::ColumnSet used = used_by(parts);
  algebra::ColumnSet further_in;
  for (Scope* level = &scope; level != nullptr; level = level->parent) {
    if (level->has_group_result_among(used)) throw nested_aggregates();
    const algebra::ColumnSet own = level->columns();
    if (!own.intersects(used)) {
      further_in |= own;
    } else if (used_by(direct).intersects(further_in)) {
      throw Error(sqlstate::kGroupingError,
                  "outer-level aggregate cannot contain a lower-level variable in its direct "
                  "arguments");
    } else {
      return *level;
    }
  }
  return scope;
}

void check_aggregates_allowed(const Scope& owner, std::string_view what) {
  switch (owner.clause) {
    case Clause::SelectList:
    case Clause::Having:
    case Clause::WindowArgument:
    case Clause::WindowDefinition: return;
    case Clause::AggregateArgument: throw nested_aggregates();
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
    const auto is_key = [&](const ExpressionPtr& argument) {
      return is_same(uncollated(argument), key.value);
    };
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
        is_same(known.filter, call.filter) && is_same(known.order, call.order)) {
      return reference(known.result);
    }
  }
  call.result = scope.context.new_column(result);
  return reference(scope.aggregates.emplace_back(std::move(call)).result);
}

void compute_volatile_inputs(Context& context, std::vector<Definition>& definitions,
                             ExpressionPtr& filter, Expressions& arguments,
                             std::span<SortKey> order) {
  if (is_volatile(filter)) filter = context.define(definitions, filter);
  const auto compute = [&](ExpressionPtr value) {
    if (!is_volatile(value)) return value;
    ExpressionPtr column = context.define(definitions, filter ? if_then(filter, value) : value);
    for (SortKey& key : order) {
      if (is_same(key.value, value)) key.value = column;
    }
    return column;
  };
  for (ExpressionPtr& argument : arguments) argument = compute(argument);
  for (const SortKey& key : order) compute(key.value);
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
  Expressions inputs = aggregated;
  for (const SortKey& key : clauses.order) inputs.push_back(key.value);
  inputs.push_back(clauses.filter);
  Scope& owner = owner_of(scope, inputs, arguments);
  check_aggregates_allowed(owner, "aggregate functions");

  compute_volatile_inputs(scope.context, owner.aggregate_inputs, clauses.filter, aggregated,
                          clauses.order);
  arguments.insert(arguments.end(), aggregated.begin(), aggregated.end());
  if (call.agg_within_group) {
    for (const SortKey& key : clauses.order) arguments.push_back(key.value);
  }
  GroupSink sink(owner, std::move(clauses));
  return inherit_collation(scope.context, lower_aggregate(scope.context, name, arguments, sink),
                           arguments);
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
