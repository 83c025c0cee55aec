#include "types/numeric.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "types/ascii.hpp"
#include "types/decimal.hpp"
#include "types/forms/errors.hpp"

namespace tine {
namespace {

/// The digits of a number's text, without leading zeros, and the scale that they have.
struct DigitString {
  ChargedString digits;
  int64_t scale = 0;
  bool negative = false;
};

Error non_finite_numeric() { return not_supported("NaN or infinity as a numeric value"); }

DigitString scan_digits(std::string_view text) {
  std::string_view rest = ascii::trim(text);
  DigitString number{.negative = ascii::take_sign(rest)};
  for (const std::string_view word : {"nan", "inf", "infinity"}) {
    if (ascii::equal_ignoring_case(rest, word)) throw non_finite_numeric();
  }
  number.digits = ascii::take_while(rest, ascii::is_digit);
  if (ascii::take(rest, '.')) {
    const std::string_view fraction = ascii::take_while(rest, ascii::is_digit);
    number.digits += fraction;
    number.scale = std::ssize(fraction);
  }
  if (number.digits.empty()) throw invalid_syntax("numeric", text);
  if (ascii::take_ignoring_case(rest, "e")) {
    const bool negative = ascii::take_sign(rest);
    if (!ascii::is_digits(rest)) throw invalid_syntax("numeric", text);
    int32_t exponent = 0;
    if (std::from_chars(rest.data(), rest.data() + rest.size(), exponent).ec != std::errc()) {
      throw out_of_range(TypeId::Numeric);
    }
    number.scale += negative ? exponent : -exponent;
  } else if (!rest.empty()) {
    throw invalid_syntax("numeric", text);
  }
  number.digits.erase(0, number.digits.find_first_not_of('0'));
  return number;
}

/// So many digits of a float, rounded half to even, unless it is very small or very large.
std::optional<Numeric> leading_digits(double value, int count) {
  constexpr int kFractionBits = 52;
  constexpr int kLargestScale = 22;
  const auto bits = std::bit_cast<uint64_t>(std::abs(value));
  const int exponent = static_cast<int>(bits >> kFractionBits) - 1023;
  const __int128 significand = (bits & ((uint64_t{1} << kFractionBits) - 1)) | uint64_t{1}
                                                                                   << kFractionBits;
  const int shift = kFractionBits - exponent;
  // The logarithm from the binary exponent may be one too small.
  int scale = count - 1 - (exponent * 1233 >> 12);
  if (shift <= 0 || scale < 1 || scale > kLargestScale) return std::nullopt;
  if (significand * kPowersOfTen[scale] >> shift >= kPowersOfTen[count]) --scale;
  const __int128 exact = significand * kPowersOfTen[scale];
  const __int128 digits =
      (exact + (__int128{1} << (shift - 1)) - 1 + (exact >> shift & 1)) >> shift;
  return Numeric{value < 0 ? -digits : digits, scale}.trimmed();
}

template <class Float>
Float numeric_to_float(const Numeric& value) {
  // A division of exact operands is correctly rounded.
  constexpr int kExactDigits = sizeof(Float) == sizeof(double) ? 15 : 7;
  if (fits_precision(value.digits, kExactDigits) && value.scale <= kExactDigits) {
    return static_cast<Float>(static_cast<int64_t>(value.digits)) /
           static_cast<Float>(static_cast<int64_t>(kPowersOfTen[value.scale]));
  }
  ChargedString text;
  value.append_to(text);
  Float result = 0;
  fast_float::from_chars(text.data(), text.data() + text.size(), result);
  return result;
}

}  // namespace

Numeric Numeric::from_double(double value, int significant_digits) {
  if (!std::isfinite(value)) throw non_finite_numeric();
  if (const std::optional<Numeric> quick = leading_digits(value, significant_digits)) return *quick;
  return parse(fmt::format("{:.{}g}", value, significant_digits));
}

Numeric Numeric::parse(std::string_view text, std::optional<int> scale) {
  DigitString number = scan_digits(text);
  ChargedString& digits = number.digits;
  bool round_up = false;
  if (scale && number.scale > *scale) {
    const int64_t kept = std::ssize(digits) - (number.scale - *scale);
    round_up = kept >= 0 && digits[kept] >= '5';
    digits.resize(std::max<int64_t>(kept, 0));
    number.scale = *scale;
  }
  if (digits.empty()) number.scale = std::clamp<int64_t>(number.scale, 0, kMaxScale);
  const auto too_long = [&] {
    return std::ssize(digits) - std::min<int64_t>(number.scale, 0) > Type::kMaxPrecision ||
           number.scale > kMaxScale;
  };
  for (; too_long(); --number.scale) {
    if (number.scale <= 0 || digits.back() != '0' || round_up) throw out_of_range(TypeId::Numeric);
    digits.pop_back();
  }

  __int128 value = 0;
  for (const char digit : digits) value = value * 10 + (digit - '0');
  value = (value + round_up) * kPowersOfTen[std::max<int64_t>(-number.scale, 0)];
  return {number.negative ? -value : value, static_cast<int>(std::max<int64_t>(number.scale, 0))};
}

Numeric Numeric::shortened() const {
  Numeric value = *this;
  while (!fits_precision(value.digits, kMaxDigits) || value.scale > kMaxScale) {
    if (value.scale == 0 || value.digits % 10 != 0) throw out_of_range(TypeId::Numeric);
    value = {value.digits / 10, value.scale - 1};
  }
  return value;
}

Datum Numeric::to(Type type) const {
  if (type.id == TypeId::Numeric) return datum();
  const std::optional<__int128> scaled = digits_at(type.scale);
  const bool fits = scaled && (type.is_integer() ? fits_integer(type.id, *scaled)
                                                 : fits_precision(*scaled, type.precision));
  if (!fits) throw out_of_range(type);
  return decimal_datum(type, *scaled);
}

double Numeric::to_double() const { return numeric_to_float<double>(*this); }
float Numeric::to_float() const { return numeric_to_float<float>(*this); }

void Numeric::append_to(ChargedString& out) const {
  char buffer[40];
  char* const end = std::end(buffer);
  char* first = end;
  __int128 wide = abs().digits;
  for (; wide > INT64_MAX; wide /= 10) *--first = static_cast<char>('0' + wide % 10);
  for (auto rest = static_cast<uint64_t>(wide); rest != 0; rest /= 10) {
    *--first = static_cast<char>('0' + rest % 10);
  }

  if (digits < 0) out += '-';
  const ptrdiff_t whole = end - first - scale;
  if (whole > 0) {
    out.append(first, whole);
    first += whole;
  } else {
    out += '0';
  }
  if (scale == 0) return;
  out += '.';
  if (whole < 0) out.append(-whole, '0');
  out.append(first, end - first);
}

Numeric Numeric::trimmed() const {
  const auto trim = [this](auto rest) {
    int kept = scale;
    for (; kept > 0 && rest % 10 == 0; --kept) rest /= 10;
    return Numeric{rest, kept};
  };
  return fits_word(digits) ? trim(static_cast<int64_t>(digits)) : trim(digits);
}

int compare(const Numeric& a, const Numeric& b) {
  const int scale = std::max(a.scale, b.scale);
  const std::optional<__int128> left = a.digits_at(scale);
  const std::optional<__int128> right = b.digits_at(scale);
  if (!left) return a.digits < 0 ? -1 : 1;
  if (!right) return b.digits < 0 ? 1 : -1;
  return (*left > *right) - (*left < *right);
}

}  // namespace tine
