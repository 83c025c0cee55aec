#include <algorithm>
#include <utility>

#include "planner/logic/dependencies.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// The columns that the keys fix, apart from the one at `left_out`.
ColumnSet fixed_by_keys(const std::vector<Definition>& keys, size_t left_out) {
  ColumnSet columns;
  for (size_t i = 0; i < keys.size(); ++i) {
    const auto column = as_column(keys[i].value);
    if (column && i != left_out) columns.insert(column->id);
  }
  return columns;
}

bool is_determined(const Expression& value, const ColumnSet& determined) {
  return !is_volatile(value) && !any_part(value, [&](const Expression& part) {
    return part.kind == ExpressionKind::Column &&
           (!determined.contains(part.index) || (&part != &value && has_loose_equality(part.type)));
  });
}

/// What the aggregate comes to in a group of one row; null if that is not plain.
ExpressionPtr over_one_row(const AggregateCall& call) {
  if (call.filter || call.function >= AggregateFunction::Collect) {
    return nullptr;
  }
  if (call.function == AggregateFunction::CountRows) return bigint(1);
  if (call.function == AggregateFunction::Count) {
    return if_then_else(is_null(call.argument), bigint(0), bigint(1));
  }
  return call.argument->type == call.result.type ? call.argument : nullptr;
}

void reduce_keys_in(Context& context, OperatorPtr& op) {
  for (OperatorPtr& input : op->inputs) reduce_keys_in(context, input);
  auto* aggregate = op->as<Aggregate>();
  if (!aggregate || aggregate->keys.empty()) return;
  std::vector<Definition>& keys = aggregate->keys;
  const Dependencies dependencies(context, aggregate->input());
  if (std::ranges::all_of(aggregate->aggregates, [](const auto& c) { return !!over_one_row(c); }) &&
      dependencies.is_key(fixed_by_keys(keys, keys.size()))) {
    for (const AggregateCall& call : aggregate->aggregates) {
      keys.push_back({call.result, over_one_row(call)});
    }
    op = mapped(std::move(aggregate->inputs[0]), std::move(keys));
    return;
  }
  // Strings go first, as they are the dearest to hash and compare.
  for (const bool only_strings : {true, false}) {
    for (size_t i = keys.size(); i-- > 0 && keys.size() > 1;) {
      if (only_strings && keys[i].column.type.physical() != Physical::String) continue;
      if (!is_determined(*keys[i].value, dependencies.closure(fixed_by_keys(keys, i)))) continue;
      aggregate->aggregates.push_back({keys[i].column, AggregateFunction::Any, keys[i].value});
      keys.erase(keys.begin() + static_cast<ptrdiff_t>(i));
    }
  }
}

}  // namespace

void reduce_group_keys(Context& context, Query& query) { reduce_keys_in(context, query.root); }

}  // namespace tine::planner
