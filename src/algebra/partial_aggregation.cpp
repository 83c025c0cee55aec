#include "algebra/partial_aggregation.hpp"

#include <utility>

namespace tine::algebra {

void split_call(Statement& statement, AggregateCall& call, Aggregate& lower,
                std::vector<Definition>& counts) {
  const Column partial = statement.new_column(call.result.type);
  lower.aggregates.push_back(call);
  lower.aggregates.back().result = partial;
  call.argument = reference(partial);
  call.filter = nullptr;
  if (call.function != AggregateFunction::Count && call.function != AggregateFunction::CountRows)
    return;
  call.function = AggregateFunction::Sum;
  const Column count = std::exchange(call.result, statement.new_column(call.result.type));
  counts.push_back({count, compose(ExpressionKind::Coalesce, count.type,
                                   {reference(call.result), constant(Value::bigint(0))})});
}

}  // namespace tine::algebra
