#pragma once

#include <array>
#include <cstdint>

#include "base/error.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine {

inline constexpr auto kPowersOfTen = [] {
  std::array<__int128, Type::kMaxPrecision + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

/// The scaled integer of a Decimal, or the value of an integer.
inline __int128 unscaled(Type type, const Datum& value) {
  return type.physical() == Physical::Int128 ? __int128{value.wide} : value.integer;
}

/// The Datum for a scaled integer that is known to fit `type`.
inline Datum decimal_datum(Type type, __int128 digits) {
  return type.physical() == Physical::Int128 ? Datum::of_wide(digits)
                                             : Datum::of_int(static_cast<int64_t>(digits));
}

constexpr bool fits_precision(__int128 digits, int precision) {
  return digits < kPowersOfTen[precision] && digits > -kPowersOfTen[precision];
}

/// Whether an integer type holds `value`.
constexpr bool fits_integer(TypeId type, __int128 value) {
  if (type == TypeId::SmallInt) return value == static_cast<int16_t>(value);
  if (type == TypeId::Integer) return value == static_cast<int32_t>(value);
  return value == static_cast<int64_t>(value);
}

/// Whether the number and its negation have 64 bits.
constexpr bool fits_word(__int128 number) {
  return number == static_cast<int64_t>(number) && number != INT64_MIN;
}

/// The processor divides words itself, and leaves wider numbers to a library.
constexpr __int128 quotient_of(__int128 dividend, __int128 divisor) {
  if (fits_word(dividend) && fits_word(divisor))
    return static_cast<int64_t>(dividend) / static_cast<int64_t>(divisor);
  return dividend / divisor;
}

/// Rounds half away from zero.
constexpr __int128 divide_rounding(__int128 dividend, __int128 divisor) {
  const __int128 quotient = quotient_of(dividend, divisor);
  const __int128 rest = dividend - quotient * divisor;
  const __int128 distance = rest < 0 ? -rest : rest;
  const bool rounds_away = distance >= (divisor < 0 ? -divisor : divisor) - distance;
  return quotient + int{rounds_away} * ((dividend < 0) == (divisor < 0) ? 1 : -1);
}

/// A Decimal as it is, and an integer type as the narrowest Decimal that holds it.
constexpr Type as_decimal(Type type) {
  switch (type.id) {
    case TypeId::SmallInt: return Type::decimal(5, 0);
    case TypeId::Integer: return Type::decimal(10, 0);
    case TypeId::BigInt: return Type::decimal(19, 0);
    default: return type;
  }
}

/// The error, with SQLSTATE 22003, for a value that `type` cannot hold: "integer out of range",
/// "numeric field overflow".
Error out_of_range(Type type);
Error division_by_zero();

}  // namespace tine
