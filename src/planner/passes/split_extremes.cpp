#include <algorithm>
#include <utility>

#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

constexpr size_t kMostExtremes = 4;

bool asks_only_for_extremes(const Aggregate& aggregate) {
  const Operator* source = &aggregate.input();
  while (source->kind == OperatorKind::Filter) source = &source->input();
  const size_t count = aggregate.aggregates.size();
  return source->kind == OperatorKind::TableScan && aggregate.keys.empty() && count > 1 &&
         count <= kMostExtremes && std::ranges::all_of(aggregate.aggregates, picks_a_value) &&
         !is_volatile(aggregate);
}

OperatorPtr one_at_a_time(Context& context, const Aggregate& aggregate) {
  OperatorPtr all = one_row();
  for (const AggregateCall& call : aggregate.aggregates) {
    Substitution renamed;
    auto single = make<Aggregate>(copy_with_new_ids(aggregate.input(), context.statement, renamed));
    single->aggregates = {call};
    renamed.apply_to_operator(*single);
    all = lazily_joined(std::move(all), std::move(single));
  }
  return all;
}

void split_extremes_in(Context& context, OperatorPtr& op) {
  for (OperatorPtr& input : op->inputs) split_extremes_in(context, input);
  const auto* aggregate = op->as<Aggregate>();
  if (!aggregate || !asks_only_for_extremes(*aggregate)) return;
  OperatorPtr split = one_at_a_time(context, *aggregate);
  if (try_out(context, *split, {}).cost < try_out(context, *op, {}).cost * kClearGain) {
    op = std::move(split);
  }
}

}  // namespace

void split_extremes(Context& context, Query& query) {
  if (context.options.use_indexes) split_extremes_in(context, query.root);
}

}  // namespace tine::planner
