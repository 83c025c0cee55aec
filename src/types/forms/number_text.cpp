#include "types/forms/number_text.hpp"

#include <fast_float/fast_float.h>

#include <fmt/format.h>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "types/ascii.hpp"
#include "types/decimal.hpp"
#include "types/forms/errors.hpp"
#include "types/numeric.hpp"

namespace tine {
namespace {

Error integer_out_of_range(TypeId type, std::string_view text) {
  return {sqlstate::kNumericValueOutOfRange, "value \"{}\" is out of range for type {}", text,
          to_string(type)};
}

/// The usual case in bulk loads: an optional minus, digits, and no more decimals than the scale.
std::optional<int64_t> parse_plain_decimal(Type type, std::string_view text) {
  const bool negative = ascii::take(text, '-');
  if (text.empty() || text == "." || text.size() > Type::kMaxInt64Precision) return {};
  int64_t digits = 0;
  int decimals = -1;
  for (const char c : text) {
    if (ascii::is_digit(c)) {
      digits = digits * 10 + (c - '0');
      decimals += decimals >= 0;
    } else if (c == '.' && decimals < 0) {
      decimals = 0;
    } else {
      return {};
    }
  }
  const int missing = type.scale - std::max(decimals, 0);
  if (missing < 0 || digits >= kPowersOfTen[type.precision - missing]) return {};
  digits *= static_cast<int64_t>(kPowersOfTen[missing]);
  return negative ? -digits : digits;
}

template <class Float>
Float parse_floating(TypeId type, std::string_view text) {
  std::string_view number = ascii::trim(text);
  if (!number.starts_with("+-")) ascii::take(number, '+');
  Float value = 0;
  const auto [end, problem] = fast_float::from_chars(number.begin(), number.end(), value);
  if (problem == std::errc::invalid_argument || end != number.end()) {
    throw invalid_syntax(to_string(type), text);
  }
  if (value == 0 || std::isinf(value)) {
    const std::string_view mantissa = number.substr(0, number.find_first_of("eE"));
    if (mantissa.find_first_of("123456789") != mantissa.npos) {
      throw Error(sqlstate::kNumericValueOutOfRange, "\"{}\" is out of range for type {}", text,
                  to_string(type));
    }
  }
  return value;
}

template <class Float>
void append_floating(ChargedString& out, Float value, int extra_digits) {
  if (!std::isfinite(value)) {
    out += std::isnan(value) ? "NaN" : value < 0 ? "-Infinity" : "Infinity";
    return;
  }
  constexpr int kDigits = std::numeric_limits<Float>::digits10;
  if (extra_digits < 1) {
    out += fmt::format("{:.{}g}", value, std::max(kDigits + extra_digits, 1));
    return;
  }
  const Float size = std::abs(value);
  const bool fixed = size == 0 || (size >= static_cast<Float>(1e-4) &&
                                   size < static_cast<Float>(kPowersOfTen[kDigits]));
  char buffer[32];
  const auto format = fixed ? std::chars_format::fixed : std::chars_format::scientific;
  out.append(buffer, std::to_chars(buffer, std::end(buffer), value, format).ptr);
}

}  // namespace

bool parse_boolean(std::string_view text) {
  const std::string_view word = ascii::trim(text);
  const auto abbreviates = [word](std::string_view whole) {
    return ascii::equal_ignoring_case(word, whole.substr(0, word.size()));
  };
  const bool is_true =
      word == "1" || std::ranges::any_of(std::array{"true", "yes", "on"}, abbreviates);
  const bool is_false =
      word == "0" || std::ranges::any_of(std::array{"false", "no", "off"}, abbreviates);
  if (is_true == is_false) throw invalid_syntax("boolean", text);
  return is_true;
}

int64_t parse_integer(TypeId type, std::string_view text) {
  std::string_view digits = ascii::trim(text);
  const bool negative = ascii::take_sign(digits);
  uint64_t magnitude = 0;
  const auto [end, problem] = std::from_chars(digits.begin(), digits.end(), magnitude);
  const __int128 value = negative ? -__int128{magnitude} : magnitude;
  if (problem == std::errc::result_out_of_range || !fits_integer(type, value)) {
    throw integer_out_of_range(type, text);
  }
  if (problem != std::errc() || end != digits.end()) throw invalid_syntax(to_string(type), text);
  return static_cast<int64_t>(value);
}

int64_t parse_oid(std::string_view text) {
  const int64_t value = parse_integer(TypeId::Oid, text);
  if (value < INT32_MIN || value > UINT32_MAX) throw integer_out_of_range(TypeId::Oid, text);
  return static_cast<uint32_t>(value);
}

Datum parse_decimal(Type type, std::string_view text) {
  if (type.physical() == Physical::Int64) {
    if (const std::optional<int64_t> digits = parse_plain_decimal(type, text)) {
      return Datum::of_int(*digits);
    }
  }
  return Numeric::parse(text, type.scale).to(type);
}

float parse_real(std::string_view text) { return parse_floating<float>(TypeId::Real, text); }
double parse_double(std::string_view text) { return parse_floating<double>(TypeId::Double, text); }

void append_integer(ChargedString& out, int64_t value, int width) {
  if (value >= 0 && value < 100 && width == 2) {
    out += static_cast<char>('0' + value / 10);
    out += static_cast<char>('0' + value % 10);
    return;
  }
  const auto magnitude = value < 0 ? -static_cast<uint64_t>(value) : static_cast<uint64_t>(value);
  const fmt::format_int digits(magnitude);
  if (value < 0) out += '-';
  if (std::cmp_less(digits.size(), width)) out.append(width - digits.size(), '0');
  out.append(digits.data(), digits.size());
}

void append_real(ChargedString& out, float value, int extra_digits) {
  append_floating(out, value, extra_digits);
}

void append_double(ChargedString& out, double value, int extra_digits) {
  append_floating(out, value, extra_digits);
}

}  // namespace tine
