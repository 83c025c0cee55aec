// Each operation first tries 128 bits. Otherwise it forms its result as a fraction of unbounded
// integers, which is rounded once. Result scales follow PostgreSQL 15.

#include <algorithm>
#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

#include "types/decimal.hpp"
#include "types/domain_errors.hpp"
#include "types/numeric.hpp"
#include "types/numeric_estimates.hpp"
#include "types/word_division.hpp"

namespace tine {
namespace {

using BigInt = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                             boost::multiprecision::et_off>;

/// Logarithms and powers are computed in binary fixed point with this many fractional bits.
constexpr unsigned kFixedBits = 384;

BigInt big_power_of_ten(int exponent) { return pow(BigInt(10), exponent); }
BigInt big_digits_at(Numeric value, int scale) {
  return BigInt(value.digits) * big_power_of_ten(scale - value.scale);
}

bool fits_numeric(__int128 digits, int scale) {
  return fits_precision(digits, Numeric::kMaxDigits) && scale <= Numeric::kMaxScale;
}

/// The quotient at `scale`, or at the greatest lower scale at which it fits.
Numeric round_fraction(const BigInt& numerator, const BigInt& denominator, int scale) {
  const BigInt limit(kPowersOfTen[Numeric::kMaxDigits]);
  const BigInt divisor = abs(denominator);
  for (scale = std::clamp(scale, 0, Numeric::kMaxScale); scale >= 0;) {
    const BigInt digits = (2 * abs(numerator) * big_power_of_ten(scale) + divisor) / (2 * divisor);
    if (digits < limit) {
      const auto value = static_cast<__int128>(digits);
      return {numerator.sign() == denominator.sign() ? value : -value, scale};
    }
    const auto excess_bits = static_cast<int>(msb(digits) - msb(limit));
    scale -= std::max(1, (excess_bits - 1) * 3 / 10);
  }
  throw out_of_range(TypeId::Numeric);
}

/// The first digit in base 10,000.
__int128 leading_group(Numeric value) {
  const int shift = value.weight() * 4 + value.scale;
  const __int128 digits = value.abs().digits;
  if (digits == 0) return 0;
  return shift >= 0 ? quotient_of(digits, kPowersOfTen[shift]) : digits * kPowersOfTen[-shift];
}

[[gnu::noinline]] Numeric add_exactly(const Numeric& a, const Numeric& b, int scale) {
  return round_fraction(big_digits_at(a, scale) + big_digits_at(b, scale), big_power_of_ten(scale),
                        scale);
}

[[gnu::noinline]] Numeric multiply_exactly(const Numeric& a, const Numeric& b, int scale) {
  return round_fraction(BigInt(a.digits) * BigInt(b.digits), big_power_of_ten(scale), scale);
}

[[gnu::noinline]] Numeric divide_exactly(const Numeric& a, const Numeric& b, int scale) {
  const int common = std::max(a.scale, b.scale);
  return round_fraction(big_digits_at(a, common), big_digits_at(b, common), scale);
}

/// `a / b` at `scale` by long division, unless that needs too many digits.
std::optional<Numeric> divide_in_steps(const Numeric& a, const Numeric& b, int scale) {
  const __int128 divisor = b.abs().digits;
  const int longest_step = Type::kMaxPrecision - b.precision();
  int shift = scale + b.scale - a.scale;
  if (longest_step == 0 || a.precision() + shift - b.precision() >= Numeric::kMaxDigits ||
      scale > Numeric::kMaxScale)
    return std::nullopt;
  __int128 quotient = 0;
  __int128 rest = a.abs().digits;
  for (int step = std::min(shift, Type::kMaxPrecision - a.precision());;
       step = std::min(shift, longest_step)) {
    rest *= kPowersOfTen[step];
    const __int128 part = quotient_of(rest, divisor);
    quotient = quotient * kPowersOfTen[step] + part;
    rest -= part * divisor;
    shift -= step;
    if (shift == 0) break;
  }
  quotient += rest >= divisor - rest;
  if (!fits_numeric(quotient, scale)) return std::nullopt;
  return Numeric{(a.digits < 0) == (b.digits < 0) ? quotient : -quotient, scale};
}

/// Faster than the library's conversion, and a few bits less exact.
double roughly(__int128 number) {
  return fits_word(number)
             ? static_cast<double>(static_cast<int64_t>(number))
             : static_cast<double>(static_cast<int64_t>(number >> 64)) * 0x1p64 +
                   static_cast<double>(static_cast<int64_t>(static_cast<uint64_t>(number) >> 1)) *
                       2;
}

/// The whole part of the root of `digits * 10^shift`, if that has under 90 bits.
std::optional<__int128> whole_root(__int128 digits, int shift) {
  using Unsigned = unsigned __int128;
  if (shift > 2 * Type::kMaxPrecision || digits == 0) return std::nullopt;
  const __int128 half = kPowersOfTen[shift / 2];
  const int odd = shift % 2 == 0 ? 1 : 10;
  const double estimate = std::sqrt(roughly(digits) * odd) * roughly(half);
  if (estimate > 0x1p86) return std::nullopt;
  // The square wraps around, but its small distance from the radicand does not.
  const Unsigned radicand = static_cast<Unsigned>(digits) * half * half * odd;
  __int128 root = estimate < 0x1p62 ? static_cast<int64_t>(estimate)
                                    : __int128{static_cast<int64_t>(estimate * 0x1p-24)} << 24;
  const auto excess = [&] {
    return static_cast<__int128>(radicand - static_cast<Unsigned>(root) * root);
  };
  root += static_cast<int64_t>(roughly(excess()) / (2 * estimate));
  while (excess() < 0) --root;
  while (excess() > 2 * root) ++root;
  return root;
}

/// Nothing unless the power has few enough digits to be exact at `scale`.
std::optional<Numeric> small_power(const Numeric& base, int count, int scale) {
  if (base.precision() * count > Numeric::kMaxDigits || base.scale * count > Numeric::kMaxScale)
    return std::nullopt;
  Numeric product{1, base.scale * count};
  for (int i = 0; i < count; ++i) product.digits *= base.digits;
  const std::optional<__int128> digits = product.digits_at(scale);
  if (!digits || !fits_numeric(*digits, scale)) return std::nullopt;
  return Numeric{*digits, scale};
}

BigInt fixed_one() { return BigInt(1) << kFixedBits; }

/// ln((1 + z) / (1 - z)), for z from 0 to 1/3.
BigInt fixed_log_series(const BigInt& z) {
  const BigInt square = z * z >> kFixedBits;
  BigInt sum = 0;
  BigInt term = z;
  for (int n = 1; term != 0; n += 2, term = term * square >> kFixedBits) sum += term / n;
  return 2 * sum;
}

BigInt fixed_log(Numeric value) {
  if (value.digits <= 0) throw logarithm_out_of_domain(value.digits == 0);
  BigInt top(value.digits);
  BigInt bottom = big_power_of_ten(value.scale);
  int doublings = 0;
  for (; top < bottom; --doublings) top *= 2;
  for (; top >= 2 * bottom; ++doublings) bottom *= 2;
  return fixed_log_series(((top - bottom) << kFixedBits) / (top + bottom)) +
         doublings * fixed_log_series(fixed_one() / 3);
}

double fixed_to_double(const BigInt& value) {
  return std::ldexp(value.convert_to<double>(), -static_cast<int>(kFixedBits));
}

Numeric round_exponential(const BigInt& exponent, int scale) {
  const double estimate = fixed_to_double(exponent);
  if (estimate > 100) throw out_of_range(TypeId::Numeric);
  if (estimate < -300) return {0, std::min(scale, Numeric::kMaxScale)};
  constexpr int kHalvings = 16;
  const BigInt reduced = abs(exponent) >> kHalvings;
  BigInt sum = 0;
  BigInt term = fixed_one();
  for (int n = 1; term != 0; term = (term * reduced >> kFixedBits) / n, ++n) sum += term;
  for (int i = 0; i < kHalvings; ++i) sum = sum * sum >> kFixedBits;
  return exponent < 0 ? round_fraction(fixed_one(), sum, scale)
                      : round_fraction(sum, fixed_one(), scale);
}

int exponential_scale(double exponent) {
  return kLeastSignificantDigits -
         static_cast<int>(std::clamp(exponent / std::log(10.0), -1000.0, 1000.0));
}

/// The decimal weight of a positive value's natural logarithm, as PostgreSQL estimates it.
int log_weight(Numeric value) {
  if (compare(value, {9, 1}) < 0 || compare(value, {11, 1}) > 0) {
    return static_cast<int>(std::log10(std::abs(std::log(value.to_double()))));
  }
  const Numeric distance = subtract(value, {1});
  return distance.digits == 0 ? 0 : distance.precision() - distance.scale - 1;
}

}  // namespace

Numeric add(const Numeric& a, const Numeric& b) {
  const int scale = std::max(a.scale, b.scale);
  const std::optional<__int128> left = a.digits_at(scale);
  const std::optional<__int128> right = b.digits_at(scale);
  __int128 sum = 0;
  if (left && right && !__builtin_add_overflow(*left, *right, &sum) && fits_numeric(sum, scale)) {
    return {sum, scale};
  }
  return add_exactly(a, b, scale);
}

Numeric subtract(const Numeric& a, const Numeric& b) { return add(a, -b); }

Numeric multiply(const Numeric& a, const Numeric& b) {
  const int scale = a.scale + b.scale;
  __int128 product = 0;
  if (!__builtin_mul_overflow(a.digits, b.digits, &product) && fits_numeric(product, scale)) {
    return {product, scale};
  }
  return multiply_exactly(a, b, scale);
}

Numeric divide(const Numeric& a, const Numeric& b) {
  if (b.digits == 0) throw division_by_zero();
  if (fits_word(a.digits) && fits_word(b.digits)) {
    Int128 quotient = 0;
    if (divide_words(static_cast<int64_t>(a.digits), a.scale, static_cast<int64_t>(b.digits),
                     b.scale, quotient))
      return Numeric::unpack(quotient);
  }
  const int scale = quotient_scale(a.weight() - b.weight() - (leading_group(a) <= leading_group(b)),
                                   a.scale, b.scale);
  const std::optional<Numeric> quotient = divide_in_steps(a, b, scale);
  return quotient ? *quotient : divide_exactly(a, b, scale);
}

Numeric divide_whole(const Numeric& a, const Numeric& b) {
  if (b.digits == 0) throw division_by_zero();
  const int scale = std::max(a.scale, b.scale);
  const std::optional<__int128> left = a.digits_at(scale);
  const std::optional<__int128> right = b.digits_at(scale);
  if (left && right && fits_numeric(*left, 0)) return {quotient_of(*left, *right)};
  return round_fraction(big_digits_at(a, scale) / big_digits_at(b, scale), 1, 0);
}

Numeric modulo(const Numeric& a, const Numeric& b) {
  if (b.digits == 0) throw division_by_zero();
  const int scale = std::max(a.scale, b.scale);
  const std::optional<__int128> left = a.digits_at(scale);
  const std::optional<__int128> right = b.digits_at(scale);
  if (left && right) return {*left - quotient_of(*left, *right) * *right, scale};
  return round_fraction(big_digits_at(a, scale) % big_digits_at(b, scale), big_power_of_ten(scale),
                        scale);
}

Numeric square_root(Numeric value) {
  return square_root_at(
      value, std::max({kLeastSignificantDigits - 2 * value.weight() - 1, value.scale, 0}));
}

Numeric square_root_at(Numeric value, int scale) {
  if (value.digits < 0) throw negative_square_root();
  // Truncated one digit further than needed, the root still rounds correctly.
  if (const auto root = whole_root(value.digits, 2 * (scale + 1) - value.scale);
      root && scale <= Numeric::kMaxScale)
    return {quotient_of(*root + 5, 10), scale};
  return round_fraction(sqrt(big_digits_at(value, 2 * (scale + 1))), big_power_of_ten(scale + 1),
                        scale);
}

Numeric natural_log(Numeric value) {
  if (value.digits <= 0) throw logarithm_out_of_domain(value.digits == 0);
  const int scale = std::max(kLeastSignificantDigits - log_weight(value), value.scale);
  if (const std::optional<Numeric> quick = estimate_logarithm(value, std::nullopt, scale))
    return *quick;
  return round_fraction(fixed_log(value), fixed_one(), scale);
}

Numeric logarithm(Numeric base, Numeric value) {
  for (const Numeric& each : {base, value}) {
    if (each.digits <= 0) throw logarithm_out_of_domain(each.digits == 0);
  }
  if (compare(base, {1}) == 0) throw division_by_zero();
  const int scale = std::max(
      {kLeastSignificantDigits - log_weight(value) + log_weight(base), base.scale, value.scale});
  if (const std::optional<Numeric> quick = estimate_logarithm(value, base, scale)) return *quick;
  return round_fraction(fixed_log(value), fixed_log(base), scale);
}

Numeric exponential(Numeric value) {
  const int scale = std::max(exponential_scale(value.to_double()), value.scale);
  if (const std::optional<Numeric> quick = estimate_power(std::nullopt, value, scale))
    return *quick;
  return round_exponential(BigInt(value.digits) * fixed_one() / big_power_of_ten(value.scale),
                           scale);
}

Numeric power(Numeric base, Numeric exponent) {
  const Numeric whole = exponent.trimmed();
  if (base.digits == 0 && exponent.digits < 0) throw power_out_of_domain(true);
  if (base.digits < 0 && whole.scale > 0) throw power_out_of_domain(false);
  const bool is_integer = whole.scale == 0 && fits_integer(TypeId::Integer, whole.digits);
  int scale = std::max(kLeastSignificantDigits, base.scale);
  if (constexpr int kMaxExactPower = 128; is_integer && whole.abs().digits <= kMaxExactPower) {
    const auto count = static_cast<int>(whole.abs().digits);
    if (const auto quick = whole.digits < 0 ? std::nullopt : small_power(base, count, scale))
      return *quick;
    const BigInt top = pow(BigInt(base.digits), count);
    const BigInt bottom = big_power_of_ten(base.scale * count);
    return whole.digits < 0 ? round_fraction(bottom, top, scale)
                            : round_fraction(top, bottom, scale);
  }
  if (base.digits == 0) return {0, kLeastSignificantDigits};

  if (!is_integer) {
    const double log = std::log(base.abs().to_double()) * whole.to_double();
    scale = std::max({exponential_scale(log), base.scale, exponent.scale});
  }
  const std::optional<Numeric> quick = estimate_power(base.abs(), whole, scale);
  const Numeric magnitude = quick ? *quick
                                  : round_exponential(fixed_log(base.abs()) * BigInt(whole.digits) /
                                                          big_power_of_ten(whole.scale),
                                                      scale);
  return base.digits < 0 && whole.digits % 2 != 0 ? -magnitude : magnitude;
}

}  // namespace tine
