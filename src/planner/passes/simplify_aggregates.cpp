#include <algorithm>
#include <utility>

#include "algebra/nulls.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

void simplify_call(AggregateCall& call, const ColumnSet& non_null) {
  if (picks_a_value(call)) call.distinct = false;
  if (call.function == AggregateFunction::Count && !call.distinct && !is_risky(*call.argument) &&
      is_never_null(*call.argument, non_null)) {
    call.function = AggregateFunction::CountRows;
    call.argument = nullptr;
  }
}

void simplify_aggregates_in(OperatorPtr& op) {
  for (OperatorPtr& input : op->inputs) simplify_aggregates_in(input);
  auto* aggregate = op->as<Aggregate>();
  if (!aggregate || aggregate->aggregates.empty()) return;

  const ColumnSet non_null = non_null_columns(aggregate->input());
  std::vector<AggregateCall> kept;
  std::vector<Definition> aliases;
  for (AggregateCall& call : aggregate->aggregates) {
    simplify_call(call, non_null);
    const auto twin =
        std::ranges::find_if(kept, [&](const auto& other) { return compute_alike(call, other); });
    if (twin == kept.end()) {
      kept.push_back(std::move(call));
    } else {
      aliases.push_back({call.result, reference(twin->result)});
    }
  }
  aggregate->aggregates = std::move(kept);
  op = mapped(std::move(op), std::move(aliases));
}

}  // namespace

void simplify_aggregates(Context& /*context*/, Query& query) { simplify_aggregates_in(query.root); }

}  // namespace tine::planner
