#include <cstdint>
#include <cstdlib>
#include <optional>

#include "compiler/expressions/call.hpp"

#include "compiler/expressions/numerics.hpp"
#include "types/cast.hpp"
#include "types/decimal.hpp"

namespace tine::compiler {
namespace {

constexpr int64_t kLargestExactDouble = int64_t{1} << 53;

std::optional<SqlValue> rescale(const FunctionCall& call) {
  const Type from = as_decimal(call[0].type);
  const Type to = call.type();
  const int shift = to.scale - from.scale;
  if (std::abs(shift) > Type::kMaxInt64Precision) return std::nullopt;
  const int64_t factor = power_of_ten(std::abs(shift));
  const bool widens =
      to.id == TypeId::Decimal && shift >= 0 && from.precision + shift <= to.precision;

  return call.with_fallback([&](ir::Label slow) {
    ir::Value word = narrow(call[0], slow);
    if (shift > 0 && from.precision + shift <= Type::kMaxInt64Precision) {
      word = word * factor;
    } else if (shift > 0) {
      word = unless_overflow(ir::multiply_checked(word, factor), slow);
    } else if (shift < 0) {
      const ir::Value away_from_zero = ((word >> 63) | 1) * (factor / 2);
      word = unless_overflow(ir::add_checked(word, away_from_zero), slow) / factor;
    }
    if (!widens) require_fits(word, to, slow);
    return widen(to, word);
  });
}

SqlValue exact_to_numeric(const FunctionCall& call) {
  return call.with_fallback(
      [&](ir::Label slow) { return make_numeric(narrow(call[0], slow), call[0].type.scale); });
}

std::optional<SqlValue> exact_to_double(const FunctionCall& call) {
  const Type from = call[0].type;
  if (from.is_integer()) return SqlValue{call.type(), call[0].value.to(ir::Kind::F64)};
  if (from.scale > Type::kMaxInt64Precision) return std::nullopt;
  // The quotient of two exact doubles is the nearest one to the decimal.
  return call.with_fallback([&](ir::Label slow) {
    constexpr int kExactDigits = 15;

    const ir::Value word = narrow(call[0], slow);
    if (from.precision > kExactDigits)
      require_within(word, -kLargestExactDouble, kLargestExactDouble, slow);
    return SqlValue{call.type(), word.to(ir::Kind::F64) / power_of_ten(from.scale)};
  });
}

/// As for Decimals, where the digits and the power of ten are exact doubles.
SqlValue numeric_to_double(const FunctionCall& call) {
  return call.with_fallback([&](ir::Label slow) {
    const ir::Value digits = narrow_digits(call[0], slow);
    require_within(digits, -kLargestExactDouble, kLargestExactDouble, slow);
    require_within(scale_of(call[0]), 0, Type::kMaxInt64Precision, slow);
    return SqlValue{call.type(),
                    digits.to(ir::Kind::F64) / power_of_ten(scale_of(call[0])).to(ir::Kind::F64)};
  });
}

SqlValue numeric_to_exact(const FunctionCall& call) {
  return call.with_fallback([&](ir::Label slow) {
    const ir::Value digits = narrow_digits(call[0], slow);
    const ir::Value shift = scale_of(call[0]) - call.type().scale;
    require_within(shift, 0, Type::kMaxInt64Precision, slow);
    const ir::Value unit = power_of_ten(shift);
    const ir::Value word = (digits + ((digits >> 63) | 1) * (unit >> 1)) / unit;
    require_fits(word, call.type(), slow);
    return widen(call.type(), word);
  });
}

SqlValue float_to_integer(const FunctionCall& call) {
  return call.with_fallback([&](ir::Label slow) {
    ir::Builder& b = call.builder();
    const ir::Value whole = ir::round(call[0].value.to(ir::Kind::F64), ir::Rounding::NearestEven);
    b.jump_if(!(ir::absolute(whole) < b.floating(ir::Kind::F64, 0x1p62)), slow, ir::Hint::Unlikely);
    require_fits(whole.to(ir::Kind::I64), call.type(), slow);
    return SqlValue{call.type(), whole.to(ir::Kind::I64)};
  });
}

}  // namespace

std::optional<SqlValue> inline_cast(const FunctionCall& call) {
  const Type from = call[0].type;
  const Type to = call.type();
  if (is_relabeling(from, to)) {
    SqlValue same = call[0];
    same.type = to;
    return same;
  }
  if (is_exact(from) && is_exact(to)) return rescale(call);
  if (is_exact(from) && to.id == TypeId::Numeric) return exact_to_numeric(call);
  if (is_exact(from) && to.id == TypeId::Double) return exact_to_double(call);
  if (from.id == TypeId::Real && to.id == TypeId::Double)
    return SqlValue{to, call[0].value.to(ir::Kind::F64)};
  if (from.id == TypeId::Numeric && to.id == TypeId::Double) return numeric_to_double(call);
  if (from.id == TypeId::Numeric && is_exact(to)) return numeric_to_exact(call);
  if (from.is_float() && to.is_integer()) return float_to_integer(call);
  return inline_moment_cast(call);
}

}  // namespace tine::compiler
