#include <algorithm>
#include <limits>

#include "planner/logic/plans.hpp"
#include "planner/logic/simplify.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// Offset plus count, without overflow. The Limit itself complains about negative ones.
Datum leading_rows(const Call& call) {
  if (call[0].is_null || call[0].integer < 0) return Datum::null();
  const int64_t offset = call[1].is_null ? 0 : call[1].integer;
  if (offset < 0 || offset > std::numeric_limits<int64_t>::max() - call[0].integer) {
    return Datum::null();
  }
  return Datum::of_int(call[0].integer + offset);
}

const Function kLeadingRows{
    .name = "leading_rows", .implementation = leading_rows, .strict = false};

/// The highest value that a condition lets a rank have, if it sets one.
std::optional<int64_t> highest_rank(const Expression& condition, Column rank) {
  if (condition.kind != ExpressionKind::Compare) return std::nullopt;
  const size_t side = as_column(condition.arguments[0]) == rank ? 0 : 1;
  const auto bound = integer_constant(condition.arguments[1 - side]);
  if (as_column(condition.arguments[side]) != rank || !bound || *bound <= 0) return std::nullopt;
  const Comparison comparison = side == 0 ? condition.comparison : mirrored(condition.comparison);
  if (comparison == Comparison::Less) return *bound - 1;
  return comparison == Comparison::Equal || comparison == Comparison::LessEqual ? bound
                                                                                : std::nullopt;
}

void limit_window(const Filter& filter, Window& window) {
  constexpr int64_t kMostLeadingRows = 128;
  const auto ranks = [](const WindowCall& call) {
    return call.function >= WindowFunction::RowNumber && call.function <= WindowFunction::DenseRank;
  };
  if (window.order.empty() || !std::ranges::all_of(window.calls, ranks) || is_volatile(window))
    return;
  for (const WindowCall& call : window.calls) {
    for (const ExpressionPtr& condition : filter.conditions) {
      const auto highest = call.function == WindowFunction::DenseRank
                               ? std::nullopt
                               : highest_rank(*condition, call.result);
      if (highest && *highest <= kMostLeadingRows) window.leading_rows = *highest;
    }
  }
}

}  // namespace

void limit_sorts(Context& /*context*/, Query& query) {
  edit_operators(*query.root, [](Operator& op) {
    if (op.as<Filter>() && op.input().as<Window>())
      limit_window(*op.as<Filter>(), *op.input().as<Window>());
    const auto* limit = op.as<Limit>();
    if (!limit || !limit->count) return;
    Operator* below = &op.input();
    while (below->kind == OperatorKind::Map) below = &below->input();
    auto* sort = below->as<Sort>();
    if (!sort || sort->limit) return;

    ExpressionPtr rows = limit->count;
    if (limit->offset || integer_constant(rows).value_or(-1) < 0) {
      rows = simplified(
          call(&kLeadingRows, TypeId::BigInt, {rows, limit->offset ? limit->offset : bigint(0)}));
    }
    if (!is_volatile(*rows)) sort->limit = rows;
  });
}

}  // namespace tine::planner
