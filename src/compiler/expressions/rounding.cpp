#include "compiler/expressions/call.hpp"
#include "compiler/expressions/numerics.hpp"

namespace tine::compiler {
namespace {

ir::Rounding float_rounding(Intrinsic operation) {
  switch (operation) {
    case Intrinsic::Round: return ir::Rounding::NearestEven;
    case Intrinsic::Floor: return ir::Rounding::Down;
    case Intrinsic::Ceiling: return ir::Rounding::Up;
    default: return ir::Rounding::TowardZero;
  }
}

/// `digits / unit`, for a positive unit. Exact numbers round half away from zero.
ir::Value rounded_quotient(Intrinsic operation, ir::Value digits, ir::Value unit, ir::Label slow) {
  const ir::Value sign = digits >> 63;
  ir::Value nudge = digits.builder().i64(0);
  if (operation == Intrinsic::Round) nudge = (sign | 1) * (unit >> 1);
  if (operation == Intrinsic::Floor) nudge = sign & -(unit - 1);
  if (operation == Intrinsic::Ceiling) nudge = ~sign & (unit - 1);
  return unless_overflow(ir::add_checked(digits, nudge), slow) / unit;
}

}  // namespace

std::optional<SqlValue> inline_rounding(const FunctionCall& call) {
  constexpr int kMostShift = Type::kMaxInt64Precision;
  const Intrinsic operation = call.expression.function->intrinsic;
  const SqlValue& number = call[0];
  if (number.type.is_float())
    return SqlValue{call.type(), ir::round(number.value, float_rounding(operation))};

  const bool has_scale = call.arguments.size() == 2;
  if (has_scale && !call.constant(1)) return std::nullopt;
  const int64_t scale = has_scale ? call.constant(1)->integer : 0;
  const bool is_bare = number.type.id == TypeId::Numeric;
  if (std::abs(scale) > kMostShift ||
      (!is_bare && std::abs(number.type.scale - scale) > kMostShift))
    return std::nullopt;

  return call.with_fallback([&](ir::Label slow) {
    ir::Builder& b = call.builder();
    ir::Value digits = is_bare ? narrow_digits(number, slow) : narrow(number, slow);
    if (is_bare) {
      const ir::Value shift = scale_of(number) - scale;
      require_within(shift, 0, kMostShift, slow);
      digits = rounded_quotient(operation, digits, power_of_ten(shift), slow);
    } else if (const int64_t shift = number.type.scale - scale; shift > 0) {
      digits = rounded_quotient(operation, digits, b.i64(power_of_ten(shift)), slow);
    } else {
      digits = unless_overflow(ir::multiply_checked(digits, power_of_ten(-shift)), slow);
    }
    if (scale < 0)
      digits = unless_overflow(ir::multiply_checked(digits, power_of_ten(-scale)), slow);
    return call.type().id == TypeId::Numeric ? make_numeric(digits, std::max<int64_t>(scale, 0))
                                             : widen(call.type(), digits);
  });
}

}  // namespace tine::compiler
