#include <limits>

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

}  // namespace

void limit_sorts(Context& /*context*/, Query& query) {
  edit_operators(*query.root, [](Operator& op) {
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
