#include <algorithm>

#include "algebra/analysis.hpp"
#include "algebra/copy.hpp"
#include "algebra/operators.hpp"
#include "planner/logic/expressions.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// Fewer rows sort in no time, and stay in the order of their partitions, as people expect.
constexpr double kFewestRowsToAggregate = 50'000;

bool covers_partition(const Window& window, const WindowCall& call) {
  const auto is_open = [&](const Frame::Bound& bound, Frame::Edge edge) {
    return bound.edge == edge || (bound.edge == Frame::Edge::CurrentRow && window.order.empty() &&
                                  call.frame.unit != Frame::Unit::Rows);
  };
  return call.function == WindowFunction::Aggregate &&
         call.aggregate != AggregateFunction::Collect &&
         call.frame.exclusion == Frame::Exclusion::None &&
         is_open(call.frame.start, Frame::Edge::UnboundedPreceding) &&
         is_open(call.frame.end, Frame::Edge::UnboundedFollowing);
}

/// The window's input joined with a copy of it that is grouped by the partitions.
OperatorPtr as_join_with_groups(Context& context, const Window& window) {
  Substitution renamed;
  auto groups = make<Aggregate>(copy_with_new_ids(window.input(), context.statement, renamed));
  Expressions same_partition;
  for (const ExpressionPtr& key : window.partition) {
    groups->keys.push_back({context.new_column(key->type), renamed(key)});
    same_partition.push_back(
        compare(Comparison::NotDistinct, key, reference(groups->keys.back().column)));
  }
  for (const WindowCall& call : window.calls) {
    groups->aggregates.push_back(
        {call.result, call.aggregate,
         call.arguments.empty() ? nullptr : renamed(call.arguments.front()),
         call.filter ? renamed(call.filter) : nullptr});
  }
  return joined(JoinKind::Inner, clone(window.input()), std::move(groups),
                std::move(same_partition));
}

void aggregate_partitions_in(Context& context, OperatorPtr& op) {
  for (OperatorPtr& input : op->inputs) aggregate_partitions_in(context, input);
  const auto* window = op->as<Window>();
  if (!window || !is_repeatable(window->input()) || is_volatile(*window) ||
      any_operator(*window, &needs_session) ||
      !std::ranges::all_of(
          window->calls, [&](const WindowCall& call) { return covers_partition(*window, call); })) {
    return;
  }
  const Trial sorting = try_out(context, *op, {});
  if (sorting.rows < kFewestRowsToAggregate) return;
  OperatorPtr join = as_join_with_groups(context, *window);
  if (try_out(context, *join, {}).cost >= sorting.cost * kClearGain) return;
  op = std::move(join);
  context.reshaped = true;
}

}  // namespace

void aggregate_partitions(Context& context, Query& query) {
  aggregate_partitions_in(context, query.root);
}

}  // namespace tine::planner
