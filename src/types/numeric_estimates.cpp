#include "types/numeric_estimates.hpp"

#include <algorithm>
#include <cmath>

namespace tine {
namespace {

/// glibc has these functions, but declares them only to GCC.
extern "C" __float128 logf128(__float128) noexcept;
extern "C" __float128 expf128(__float128) noexcept;

/// The processor's 64 bits decide most results, and 113 bits in software nearly all others.
struct Extended {
  using Float = long double;
  static constexpr double kEpsilon = 0x1p-63;
  static Float log(Float x) { return std::log(x); }
  static Float exp(Float x) { return std::exp(x); }
};

struct Quadruple {
  using Float = __float128;
  static constexpr double kEpsilon = 0x1p-112;
  static Float log(Float x) { return logf128(x); }
  static Float exp(Float x) { return expf128(x); }
};

template <class Float>
Float from_integer(__int128 number) {
  return fits_word(number) ? static_cast<Float>(static_cast<int64_t>(number))
                           : static_cast<Float>(number);
}

/// Off by two epsilons at most.
template <class Float>
Float approximate(const Numeric& value) {
  return from_integer<Float>(value.digits) / from_integer<Float>(kPowersOfTen[value.scale]);
}

/// `error` bounds the absolute error of `value`, in epsilons.
template <class Precision>
std::optional<Numeric> rounded_if_sure(typename Precision::Float value, double error, int scale) {
  using Float = Precision::Float;
  const Float unit = from_integer<Float>(kPowersOfTen[scale]);
  const Float scaled = (value < 0 ? -value : value) * unit;
  const double doubt =
      (error * static_cast<double>(unit) + static_cast<double>(scaled)) * Precision::kEpsilon;
  if (!(doubt < 0.25)) return std::nullopt;
  const __int128 below =
      scaled < 0x1p62 ? static_cast<int64_t>(scaled) : static_cast<__int128>(scaled);
  const auto fraction = static_cast<double>(scaled - from_integer<Float>(below));
  if (std::abs(fraction - 0.5) <= doubt + 1e-15) return std::nullopt;
  const __int128 digits = below + (fraction > 0.5);
  return Numeric{value < 0 ? -digits : digits, scale};
}

double log_error(auto log) { return 2 + 2 * std::abs(static_cast<double>(log)); }

template <class Precision>
std::optional<Numeric> logarithm_in(const Numeric& value, const std::optional<Numeric>& base,
                                    int scale) {
  using Float = Precision::Float;
  const Float log = Precision::log(approximate<Float>(value));
  if (!base) return rounded_if_sure<Precision>(log, log_error(log), scale);
  const Float divisor = Precision::log(approximate<Float>(*base));
  const double size = std::abs(static_cast<double>(log / divisor));
  const double error =
      (log_error(log) + size * log_error(divisor)) / std::abs(static_cast<double>(divisor)) + size;
  return rounded_if_sure<Precision>(log / divisor, error, scale);
}

template <class Precision>
std::optional<Numeric> power_in(const std::optional<Numeric>& base, const Numeric& exponent,
                                int scale) {
  using Float = Precision::Float;
  const Float factor = approximate<Float>(exponent);
  const Float log = base ? Precision::log(approximate<Float>(*base)) : 1;
  const double size = std::abs(static_cast<double>(factor * log));
  if (!(size < 80)) return std::nullopt;
  const Float result = Precision::exp(factor * log);
  const double relative_error =
      2 + 3 * size + (base ? std::abs(static_cast<double>(factor)) * log_error(log) : 0);
  return rounded_if_sure<Precision>(result, relative_error * static_cast<double>(result), scale);
}

bool are_in_reach(const Numeric& value, const std::optional<Numeric>& base, int scale) {
  return scale >= 0 &&
         std::max({value.scale, base ? base->scale : 0, scale}) <= Type::kMaxPrecision;
}

}  // namespace

std::optional<Numeric> estimate_logarithm(const Numeric& value, const std::optional<Numeric>& base,
                                          int scale) {
  if (!are_in_reach(value, base, scale)) return std::nullopt;
  const std::optional<Numeric> quick = logarithm_in<Extended>(value, base, scale);
  return quick ? quick : logarithm_in<Quadruple>(value, base, scale);
}

std::optional<Numeric> estimate_power(const std::optional<Numeric>& base, const Numeric& exponent,
                                      int scale) {
  if (!are_in_reach(exponent, base, scale)) return std::nullopt;
  const std::optional<Numeric> quick = power_in<Extended>(base, exponent, scale);
  return quick ? quick : power_in<Quadruple>(base, exponent, scale);
}

}  // namespace tine
