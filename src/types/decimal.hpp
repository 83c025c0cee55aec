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
