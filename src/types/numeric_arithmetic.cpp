// Each operation first tries 128 bits. Otherwise it forms its result as a fraction of unbounded
// integers, which is rounded once. Result scales follow PostgreSQL 15.

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

#include "types/decimal.hpp"
#include "types/domain_errors.hpp"
#include "types/numeric.hpp"

namespace tine {
namespace {

using BigInt = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                             boost::multiprecision::et_off>;

constexpr int kLeastSignificantDigits = 16;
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
  return shift >= 0 ? digits / kPowersOfTen[shift] : digits * kPowersOfTen[-shift];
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

int exponential_scale(const BigInt& exponent) {
  const double weight = std::clamp(fixed_to_double(exponent) / std::log(10.0), -1000.0, 1000.0);
  return kLeastSignificantDigits - static_cast<int>(weight);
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

Numeric add(Numeric a, Numeric b) {
  const int scale = std::max(a.scale, b.scale);
  const std::optional<__int128> left = a.digits_at(scale);
  const std::optional<__int128> right = b.digits_at(scale);
  __int128 sum = 0;
  if (left && right && !__builtin_add_overflow(*left, *right, &sum) && fits_numeric(sum, scale)) {
    return {sum, scale};
  }
  return round_fraction(big_digits_at(a, scale) + big_digits_at(b, scale), big_power_of_ten(scale),
                        scale);
}

Numeric subtract(Numeric a, Numeric b) { return add(a, -b); }

Numeric multiply(Numeric a, Numeric b) {
  const int scale = a.scale + b.scale;
  __int128 product = 0;
  if (!__builtin_mul_overflow(a.digits, b.digits, &product) && fits_numeric(product, scale)) {
    return {product, scale};
  }
  return round_fraction(BigInt(a.digits) * BigInt(b.digits), big_power_of_ten(scale), scale);
}

Numeric divide(Numeric a, Numeric b) {
  if (b.digits == 0) throw division_by_zero();
  const int weight = a.weight() - b.weight() - (leading_group(a) <= leading_group(b));
  const int scale = std::max({kLeastSignificantDigits - 4 * weight, a.scale, b.scale});
  if (const std::optional<__int128> dividend = a.digits_at(scale + b.scale)) {
    const __int128 quotient = divide_rounding(*dividend, b.digits);
    if (fits_numeric(quotient, scale)) return {quotient, scale};
  }
  const int common = std::max(a.scale, b.scale);
  return round_fraction(big_digits_at(a, common), big_digits_at(b, common), scale);
}

Numeric divide_whole(Numeric a, Numeric b) {
  if (b.digits == 0) throw division_by_zero();
  const int scale = std::max(a.scale, b.scale);
  return round_fraction(big_digits_at(a, scale) / big_digits_at(b, scale), 1, 0);
}

Numeric modulo(Numeric a, Numeric b) {
  if (b.digits == 0) throw division_by_zero();
  const int scale = std::max(a.scale, b.scale);
  const std::optional<__int128> left = a.digits_at(scale);
  const std::optional<__int128> right = b.digits_at(scale);
  if (left && right) return {*left % *right, scale};
  return round_fraction(big_digits_at(a, scale) % big_digits_at(b, scale), big_power_of_ten(scale),
                        scale);
}

Numeric square_root(Numeric value) {
  if (value.digits < 0) throw negative_square_root();
  const int scale = std::max({kLeastSignificantDigits - 2 * value.weight() - 1, value.scale, 0});
  // Truncated one digit further than needed, the root still rounds correctly.
  return round_fraction(sqrt(big_digits_at(value, 2 * (scale + 1))), big_power_of_ten(scale + 1),
                        scale);
}

Numeric natural_log(Numeric value) {
  const BigInt log = fixed_log(value);
  return round_fraction(log, fixed_one(),
                        std::max(kLeastSignificantDigits - log_weight(value), value.scale));
}

Numeric logarithm(Numeric base, Numeric value) {
  const BigInt base_log = fixed_log(base);
  const BigInt value_log = fixed_log(value);
  if (base_log == 0) throw division_by_zero();
  const int scale = kLeastSignificantDigits - log_weight(value) + log_weight(base);
  return round_fraction(value_log, base_log, std::max({scale, base.scale, value.scale}));
}

Numeric exponential(Numeric value) {
  const BigInt exponent = BigInt(value.digits) * fixed_one() / big_power_of_ten(value.scale);
  return round_exponential(exponent, std::max(exponential_scale(exponent), value.scale));
}

Numeric power(Numeric base, Numeric exponent) {
  const Numeric whole = exponent.trimmed();
  if (base.digits == 0 && exponent.digits < 0) throw power_out_of_domain(true);
  if (base.digits < 0 && whole.scale > 0) throw power_out_of_domain(false);
  const bool is_integer = whole.scale == 0 && fits_integer(TypeId::Integer, whole.digits);
  int scale = std::max(kLeastSignificantDigits, base.scale);
  if (constexpr int kMaxExactPower = 128; is_integer && whole.abs().digits <= kMaxExactPower) {
    const auto count = static_cast<int>(whole.abs().digits);
    const BigInt top = pow(BigInt(base.digits), count);
    const BigInt bottom = big_power_of_ten(base.scale * count);
    return whole.digits < 0 ? round_fraction(bottom, top, scale)
                            : round_fraction(top, bottom, scale);
  }
  if (base.digits == 0) return {0, kLeastSignificantDigits};

  const BigInt log = fixed_log(base.abs()) * BigInt(whole.digits) / big_power_of_ten(whole.scale);
  if (!is_integer) scale = std::max({exponential_scale(log), base.scale, exponent.scale});
  const Numeric magnitude = round_exponential(log, scale);
  return base.digits < 0 && whole.digits % 2 != 0 ? -magnitude : magnitude;
}

}  // namespace tine
