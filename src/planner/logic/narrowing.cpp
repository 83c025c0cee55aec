#include "planner/logic/narrowing.hpp"

#include <algorithm>
#include <limits>

#include "base/error.hpp"
#include "types/cast.hpp"
#include "types/compare.hpp"
#include "types/decimal.hpp"

namespace tine::planner {
namespace {

bool is_exact_number(Type type) { return type.is_integer() || type.id == TypeId::Decimal; }

bool widens(Type from, Type to) {
  if (from.id == TypeId::Date) return to.id == TypeId::Timestamp && to.length == Type::kUnbounded;
  if (!is_exact_number(from)) return false;
  if (from.is_integer() && to.is_integer()) return from.id <= to.id;
  if (to.id == TypeId::Numeric) return true;
  if (to.id == TypeId::Double) return from.is_integer() && from.id != TypeId::BigInt;
  if (to.id != TypeId::Decimal) return false;
  const Type exact = as_decimal(from);
  return to.scale >= exact.scale && to.precision - to.scale >= exact.precision - exact.scale;
}

template <class Integer>
Datum integer_limit(bool negative) {
  using Limits = std::numeric_limits<Integer>;
  return Datum::of_int(negative ? Limits::min() : Limits::max());
}

Datum limit_of(Type type, bool negative) {
  switch (type.id) {
    case TypeId::SmallInt: return integer_limit<int16_t>(negative);
    case TypeId::Date:
    case TypeId::Integer: return integer_limit<int32_t>(negative);
    case TypeId::BigInt: return integer_limit<int64_t>(negative);
    default: {
      const __int128 largest = kPowersOfTen[type.precision] - 1;
      return decimal_datum(type, negative ? -largest : largest);
    }
  }
}

Datum nearest_value(Type wide, Type narrow, const Datum& value, Scratch& scratch) {
  if (wide.is_integer() && narrow.is_integer()) {
    return Datum::of_int(
        std::clamp(value.integer, limit_of(narrow, true).integer, limit_of(narrow, false).integer));
  }
  try {
    return cast_value(wide, narrow, CastContext::Explicit, value, scratch, {});
  } catch (const Error&) {
    return limit_of(narrow, compare(wide.physical(), value, Datum::of_wide(0)) < 0);
  }
}

const Function kNearest{.name = "nearest", .implementation = [](const Call& call) {
                          return nearest_value(call.types[0], call.result, call[0], call.scratch);
                        }};

}  // namespace

bool is_cast(const Expression& expression) {
  return expression.kind == ExpressionKind::Call && expression.arguments.size() == 1 &&
         (expression.function->intrinsic == Intrinsic::Cast ||
          expression.function ==
              resolve_cast(expression.arguments[0]->type, expression.type, CastContext::Explicit));
}

bool is_widening(const Expression& expression) {
  return expression.arguments.size() == 1 &&
         widens(expression.arguments[0]->type, expression.type) &&
         (expression.kind == ExpressionKind::Relabel || is_cast(expression));
}

std::optional<Column> as_widened_column(const ExpressionPtr& expression) {
  const ExpressionPtr& bare = without_relabel(expression);
  return as_column(is_widening(*bare) ? bare->arguments[0] : bare);
}

ExpressionPtr nearest(const ExpressionPtr& value, Type narrow) {
  if (is_widening(*value) && value->arguments[0]->type == narrow) return value->arguments[0];
  return call(&kNearest, narrow, {value});
}

ExpressionPtr narrow_comparison(const Expression& widening, Comparison comparison,
                                const Value& value) {
  const ExpressionPtr& argument = widening.arguments[0];
  const Type wide = widening.type;
  Scratch scratch;
  const Datum narrowed = nearest_value(wide, argument->type, value.datum(), scratch);
  int order = 0;
  try {
    const Datum back =
        cast_value(argument->type, wide, CastContext::Explicit, narrowed, scratch, {});
    order = compare(wide.physical(), back, value.datum());
  } catch (const Error&) {
    return nullptr;
  }
  if (order != 0) {
    switch (comparison) {
      case Comparison::Less:
      case Comparison::LessEqual:
        comparison = order < 0 ? Comparison::LessEqual : Comparison::Less;
        break;
      case Comparison::Greater:
      case Comparison::GreaterEqual:
        comparison = order < 0 ? Comparison::Greater : Comparison::GreaterEqual;
        break;
      default: return nullptr;
    }
  }
  return compare(comparison, argument, constant({argument->type, narrowed}));
}

}  // namespace tine::planner
