#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "types/numeric.hpp"

namespace tine {

/// What PostgreSQL gives quotients, roots and logarithms at least.
inline constexpr int kLeastSignificantDigits = 16;

/// The scale that PostgreSQL gives a quotient, from the weight that it expects.
constexpr int quotient_scale(int weight, int a_scale, int b_scale) {
  return std::max({kLeastSignificantDigits - 4 * weight, a_scale, b_scale});
}

/// The magnitude of a numeric that fits a word, with its first digit in base 10,000.
struct WordNumeric {
  WordNumeric(int64_t digits, int scale)
      : magnitude(digits < 0 ? -static_cast<uint64_t>(digits) : digits) {
    const auto estimate = static_cast<int>(std::bit_width(magnitude) * 1233 / 4096);
    precision = estimate + (magnitude >= power(estimate));
    weight = (precision - scale - 1) >> 2;
    const int shift = 4 * weight + scale;
    leading_unit = power(std::max(shift, 0));
    padded = magnitude * power(std::max(-shift, 0));
  }

  static uint64_t power(int exponent) { return static_cast<uint64_t>(kPowersOfTen[exponent]); }

  uint64_t magnitude;
  int precision;
  int weight;
  /// That digit is the quotient of these two.
  uint64_t padded;
  uint64_t leading_unit;
};

/// divide() for digits of one word each, to a packed numeric, all in registers. False if one of
/// them is zero, or the quotient is extreme.
[[gnu::always_inline]] inline bool divide_words(int64_t a, int a_scale, int64_t b, int b_scale,
                                                Int128& packed) {
  using Unsigned = unsigned __int128;
  if (a == 0 || b == 0) return false;
  const WordNumeric top(a, a_scale);
  const WordNumeric bottom(b, b_scale);
  const uint64_t leading =
      bottom.leading_unit == 1 ? bottom.padded : bottom.padded / bottom.leading_unit;
  const bool leads_with_less = top.padded < Unsigned{leading + 1} * top.leading_unit;
  const int scale = quotient_scale(top.weight - bottom.weight - leads_with_less, a_scale, b_scale);
  const int shift = scale + b_scale - a_scale;
  if (top.precision + shift > Numeric::kMaxDigits || scale > Numeric::kMaxScale) return false;

  // Two steps of the processor's division, neither of which can overflow. The library would branch.
  const Unsigned dividend =
      top.magnitude * static_cast<Unsigned>(kPowersOfTen[shift]) + bottom.magnitude / 2;
  const uint64_t high = static_cast<uint64_t>(dividend >> 64) / bottom.magnitude;
  uint64_t rest = static_cast<uint64_t>(dividend >> 64) % bottom.magnitude;
  auto low = static_cast<uint64_t>(dividend);
  asm("divq %2" : "+a"(low), "+d"(rest) : "r"(bottom.magnitude) : "cc");
  const __int128 sign = (a ^ b) >> 63;
  packed = ((static_cast<__int128>(Unsigned{high} << 64 | low) ^ sign) - sign) *
               (Numeric::kMaxScale + 1) +
           scale;
  return true;
}

}  // namespace tine
