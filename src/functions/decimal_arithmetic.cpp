// The operators of numerics. Where no operand is a bare numeric, the result's scale is known before
// any row is, and the call is refined to work on Decimals, which are plain integers.

#include <algorithm>

#include "functions/checked.hpp"
#include "functions/library.hpp"

namespace tine::functions {
namespace {

/// A Decimal result with more than 38 digits is capped at 38 and checked, unless that would leave
/// fewer whole digits than this. It is then a bare numeric, which can give up fractional digits.
constexpr int kLeastWholeDigits = 18;

Datum checked_decimal(const Call& call, __int128 digits, bool overflowed) {
  if (overflowed || !fits_precision(digits, call.result.precision)) throw out_of_range(call.result);
  return decimal_datum(call.result, digits);
}

template <bool kSubtract>
Datum numeric_sum(const Call& call) {
  const Numeric a = numeric_at(call, 0);
  const Numeric b = kSubtract ? -numeric_at(call, 1) : numeric_at(call, 1);
  if (call.result.id == TypeId::Numeric) return add(a, b).datum();
  __int128 digits = 0;
  const bool overflowed = __builtin_add_overflow(a.digits, b.digits, &digits);
  return checked_decimal(call, digits, overflowed);
}

Datum numeric_product(const Call& call) {
  const Numeric a = numeric_at(call, 0);
  const Numeric b = numeric_at(call, 1);
  if (call.result.id == TypeId::Numeric) return multiply(a, b).datum();
  __int128 digits = 0;
  const bool overflowed = __builtin_mul_overflow(a.digits, b.digits, &digits);
  return checked_decimal(call, digits, overflowed);
}

Datum numeric_quotient(const Call& call) {
  return divide(numeric_at(call, 0), numeric_at(call, 1)).datum();
}

Datum numeric_remainder(const Call& call) {
  return modulo(numeric_at(call, 0), numeric_at(call, 1)).to(call.result);
}

bool all_have_fixed_scale(std::span<const Type> types) {
  return std::ranges::all_of(types,
                             [](Type type) { return as_decimal(type).id == TypeId::Decimal; });
}

bool try_decimal_result(ResolvedFunction& resolved, int whole_digits, int scale) {
  if (std::min(whole_digits, kLeastWholeDigits) + scale > Type::kMaxPrecision) return false;
  resolved.result = Type::decimal(std::min(whole_digits + scale, Type::kMaxPrecision), scale);
  return true;
}

template <int kCarry>
void refine_aligned(std::span<const Type> actual, ResolvedFunction& resolved) {
  if (!all_have_fixed_scale(actual)) return;
  const Type a = as_decimal(actual[0]);
  const Type b = as_decimal(actual[1]);
  const int whole_digits = std::max(a.precision - a.scale, b.precision - b.scale) + kCarry;
  if (try_decimal_result(resolved, whole_digits, std::max(a.scale, b.scale))) {
    resolved.arguments = {resolved.result, resolved.result};
  }
}

void refine_product(std::span<const Type> actual, ResolvedFunction& resolved) {
  if (!all_have_fixed_scale(actual)) return;
  const Type a = as_decimal(actual[0]);
  const Type b = as_decimal(actual[1]);
  const int scale = a.scale + b.scale;
  if (try_decimal_result(resolved, a.precision + b.precision - scale, scale)) {
    resolved.arguments = {a, b};
  }
}

void keep_decimal(std::span<const Type> actual, ResolvedFunction& resolved) {
  if (actual[0].id == TypeId::Decimal) resolved.arguments[0] = resolved.result = actual[0];
}

}  // namespace

void add_decimal_arithmetic(Library& library) {
  const auto binary = [&](std::string_view symbol, Implementation implementation) -> Overload& {
    return library.add(symbol, {kNumeric, kNumeric}, kNumeric, implementation);
  };
  binary("+", numeric_sum<false>).intrinsic(Intrinsic::Add).refined(refine_aligned<1>);
  binary("-", numeric_sum<true>).intrinsic(Intrinsic::Subtract).refined(refine_aligned<1>);
  binary("*", numeric_product).intrinsic(Intrinsic::Multiply).refined(refine_product);
  binary("%", numeric_remainder).intrinsic(Intrinsic::Modulo).refined(refine_aligned<0>);
  binary("/", numeric_quotient).intrinsic(Intrinsic::Divide);

  const auto unary = [&](std::string_view symbol, Implementation implementation) -> Overload& {
    return library.add(symbol, {kNumeric}, kNumeric, implementation).refined(keep_decimal);
  };
  unary("+", [](const Call& call) { return call[0]; });
  unary("-", [](const Call& call) {
    return (-numeric_at(call, 0)).to(call.result);
  }).intrinsic(Intrinsic::Negate);
  unary("abs", [](const Call& call) {
    return numeric_at(call, 0).abs().to(call.result);
  }).intrinsic(Intrinsic::Abs);

  library.alias("mod", "%");
  library.alias("@", "abs");
}

}  // namespace tine::functions
