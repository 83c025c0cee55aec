#pragma once

#include <bit>
#include <optional>
#include <string_view>

#include "memory/charged.hpp"
#include "types/datum.hpp"
#include "types/decimal.hpp"
#include "types/type.hpp"

namespace tine {

/// An exact number, `digits / 10^scale`: a bare numeric unpacked, or any Decimal or integer.
///
/// The operations take up to 38 digits and return what a bare numeric holds. They throw 22003
/// rather than lose a digit of a whole part; a fraction is rounded only if it does not fit.
struct Numeric {
  static constexpr int kMaxDigits = 36;
  static constexpr int kMaxScale = 127;

  static constexpr Numeric unpack(Int128 packed) {
    return {packed >> 7, static_cast<int>(packed & kMaxScale)};
  }
  /// From a value of an integer type, a Decimal or a Numeric.
  static Numeric of(Type type, const Datum& value) {
    return type.id == TypeId::Numeric ? unpack(value.wide)
                                      : Numeric{unscaled(type, value), type.scale};
  }
  /// With the 15 digits that a double is good for, or as many as given.
  static Numeric from_double(double value, int significant_digits = 15);
  /// Keeps every digit given, up to 38, or throws; but first rounds to `scale` if there is one.
  static Numeric parse(std::string_view text, std::optional<int> scale = {});

  /// For `Datum::wide`. Drops zeros from the end of the fraction if it must, and throws 22003 if
  /// that is not enough.
  Int128 pack() const {
    const Numeric fitting =
        fits_precision(digits, kMaxDigits) && scale <= kMaxScale ? *this : shortened();
    return fitting.digits * (kMaxScale + 1) + fitting.scale;
  }
  Datum datum() const { return Datum::of_wide(pack()); }

  /// As a value of an integer type, a Decimal (both rounded) or a Numeric. Throws 22003.
  Datum to(Type type) const;
  double to_double() const;
  float to_float() const;
  void append_to(ChargedString& out) const;

  /// The digits at another scale, rounded half away from zero; nothing if they overflow.
  [[gnu::always_inline]] std::optional<__int128> digits_at(int new_scale) const {
    const int shift = new_scale - scale;
    if (shift < 0)
      return -shift > Type::kMaxPrecision ? 0 : divide_rounding(digits, kPowersOfTen[-shift]);
    if (shift <= Type::kMaxPrecision && fits_precision(digits, Type::kMaxPrecision - shift))
      return digits * kPowersOfTen[shift];
    return shift == 0 || digits == 0 ? std::optional(digits) : std::nullopt;
  }
  /// Without zeros at the end of the fraction.
  Numeric trimmed() const;
  /// The number of digits, which is 0 for zero.
  int precision() const {
    const __int128 magnitude = abs().digits;
    const auto high = static_cast<uint64_t>(magnitude >> 64);
    const auto bits =
        high != 0 ? 64 + std::bit_width(high) : std::bit_width(static_cast<uint64_t>(magnitude));
    const auto estimate = static_cast<int>(bits * 1233 / 4096);  // log10(2), slightly less.
    return estimate + (magnitude >= kPowersOfTen[estimate]);
  }
  /// The power of 10,000 of the first digit that is not zero. PostgreSQL holds numerics in that
  /// base, which shows in its binary form and in the scales of its results.
  int weight() const { return digits == 0 ? 0 : (precision() - scale - 1) >> 2; }

  Numeric operator-() const { return {-digits, scale}; }
  Numeric abs() const { return digits < 0 ? -*this : *this; }

  __int128 digits = 0;
  int scale = 0;

 private:
  Numeric shortened() const;
};

int compare(const Numeric& a, const Numeric& b);
Numeric add(const Numeric& a, const Numeric& b);
Numeric subtract(const Numeric& a, const Numeric& b);
Numeric multiply(const Numeric& a, const Numeric& b);
/// With PostgreSQL's scale: at least 16 significant digits, and no less than either operand's.
Numeric divide(const Numeric& a, const Numeric& b);
/// The quotient's whole part.
Numeric divide_whole(const Numeric& a, const Numeric& b);
Numeric modulo(const Numeric& a, const Numeric& b);
Numeric square_root(Numeric value);
Numeric square_root_at(Numeric value, int scale);
Numeric natural_log(Numeric value);
Numeric logarithm(Numeric base, Numeric value);
Numeric exponential(Numeric value);
Numeric power(Numeric base, Numeric exponent);

}  // namespace tine
