#include <algorithm>
#include <array>

#include "algebra/analysis.hpp"
#include "algebra/operators.hpp"
#include "functions/registry.hpp"
#include "planner/logic/expressions.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// Four aggregates take the place of so many.
constexpr ptrdiff_t kFewestFactoredSums = 4;

/// The other operand, if the call is a plain sum of integers plus, minus or times a constant.
ExpressionPtr varying_operand(const AggregateCall& call) {
  if (call.function != AggregateFunction::Sum || call.distinct || call.filter ||
      !call.result.type.is_integer())
    return nullptr;
  const Expression& term = *call.argument;
  if (term.kind != ExpressionKind::Call || term.function->intrinsic < Intrinsic::Add ||
      term.function->intrinsic > Intrinsic::Multiply || is_volatile(term))
    return nullptr;
  if (integer_constant(term.arguments[1])) return term.arguments[0];
  return integer_constant(term.arguments[0]) ? term.arguments[1] : nullptr;
}

ExpressionPtr on_bigints(std::string_view symbol, ExpressionPtr left, ExpressionPtr right) {
  const ResolvedFunction resolved = resolve_function(symbol, std::array{left->type, right->type});
  return call(resolved.function, resolved.result, {std::move(left), std::move(right)});
}

/// The aggregates of one value from which the sums of its linear terms follow.
struct Totals {
  Totals(Context& context, Aggregate& aggregate, const ExpressionPtr& value) {
    const auto add = [&](AggregateFunction function, Type type) {
      return reference(
          aggregate.aggregates.emplace_back(context.new_column(type), function, value).result);
    };
    sum = add(AggregateFunction::Sum, TypeId::BigInt);
    count = add(AggregateFunction::Count, TypeId::BigInt);
    least = add(AggregateFunction::Min, value->type);
    greatest = add(AggregateFunction::Max, value->type);
  }

  /// A term overflows for some row just if it does for an extreme, so it is still computed for
  /// those.
  ExpressionPtr sum_of(const Expression& term) const {
    const size_t varying = integer_constant(term.arguments[1]) ? 0 : 1;
    const auto is_null_at = [&](const ExpressionPtr& extreme) {
      Expressions operands = term.arguments;
      operands[varying] = extreme;
      return is_null(with_arguments(term, std::move(operands)));
    };
    Expressions operands(2, bigint(*integer_constant(term.arguments[1 - varying])));
    if (term.function->intrinsic != Intrinsic::Multiply)
      operands[1 - varying] = on_bigints("*", operands[0], count);
    operands[varying] = sum;
    return if_then_else(disjunction({is_null_at(least), is_null_at(greatest)}),
                        null_of(TypeId::BigInt),
                        on_bigints(term.function->name, operands[0], operands[1]));
  }

  ExpressionPtr sum, count, least, greatest;
};

void factor_sums_in(Context& context, OperatorPtr& op) {
  for (OperatorPtr& input : op->inputs) factor_sums_in(context, input);
  auto* aggregate = op->as<Aggregate>();
  if (!aggregate) return;
  std::vector<AggregateCall>& calls = aggregate->aggregates;
  std::vector<Definition> sums;
  for (size_t i = 0; i < calls.size(); ++i) {
    const ExpressionPtr value = varying_operand(calls[i]);
    const auto has_value = [&](const AggregateCall& call) {
      return varying_operand(call) && equal(*varying_operand(call), *value);
    };
    if (!value || value->type.id == TypeId::BigInt ||
        std::ranges::count_if(calls, has_value) <= kFewestFactoredSums)
      continue;
    const Totals totals(context, *aggregate, value);
    std::erase_if(calls, [&](const AggregateCall& call) {
      if (has_value(call)) sums.push_back({call.result, totals.sum_of(*call.argument)});
      return has_value(call);
    });
    --i;
  }
  op = mapped(std::move(op), std::move(sums));
}

}  // namespace

void factor_sums(Context& context, Query& query) { factor_sums_in(context, query.root); }

}  // namespace tine::planner
