#include <algorithm>

#include "types/decimal.hpp"
#include "types/forms/forms.hpp"
#include "types/forms/number_text.hpp"
#include "types/forms/wire.hpp"
#include "types/numeric.hpp"

namespace tine {
namespace {

constexpr uint16_t kNumericNegative = 0x4000;
constexpr uint16_t kNumericSpecial = 0xC000;

/// By way of the text form, which knows how to round and what to refuse.
Datum take_binary_numeric(Type type, std::string_view& rest, Scratch&) {
  const auto groups = take_wire<uint16_t>(rest);
  const auto weight = take_wire<int16_t>(rest);
  const auto sign = take_wire<uint16_t>(rest);
  const auto scale = take_wire<uint16_t>(rest);
  if ((sign & kNumericSpecial) == kNumericSpecial) return Numeric::parse("NaN").to(type);
  if ((sign & ~kNumericNegative) != 0 || (scale & kNumericSpecial) != 0) throw bad_binary_form();

  ChargedString text = sign == kNumericNegative ? "-0" : "0";
  for (int i = 0; i < groups; ++i) {
    const auto group = take_wire<uint16_t>(rest);
    if (group > 9999) throw bad_binary_form();
    append_integer(text, group, 4);
  }
  const int padding = std::max(scale - 4 * (groups - 1 - weight), 0);
  text.append(padding, '0') += fmt::format("e{}", 4 * (weight + 1 - groups) - padding);
  const bool is_decimal = type.id == TypeId::Decimal;
  return Numeric::parse(text, is_decimal ? type.scale : scale).to(type);
}

void append_binary_numeric(ChargedString& out, Type type, const Datum& datum) {
  const Numeric value = Numeric::of(type, datum);
  // From the last digit backwards; the last group may be short of digits.
  uint16_t groups[11];
  uint16_t count = 0;
  int size = (value.scale + 3) % 4 + 1;
  for (__int128 rest = value.abs().digits; rest != 0; rest /= kPowersOfTen[size], size = 4) {
    groups[count] = static_cast<uint16_t>(rest % kPowersOfTen[size] * kPowersOfTen[4 - size]);
    if (count > 0 || groups[count] != 0) ++count;
  }
  append_big_endian(out, count);
  append_big_endian(out, static_cast<int16_t>(value.weight()));
  append_big_endian<uint16_t>(out, value.digits < 0 ? kNumericNegative : 0);
  append_big_endian(out, static_cast<uint16_t>(value.scale));
  while (count > 0) append_big_endian(out, groups[--count]);
}

void append_numeric_text(ChargedString& out, Type type, const Datum& value, const Environment&) {
  Numeric::of(type, value).append_to(out);
}

template <class Wire>
constexpr Forms kFormsOfInteger = {
    [](Type type, std::string_view text, Scratch&, const Environment&) {
      return Datum::of_int(parse_integer(type.id, text));
    },
    [](ChargedString& out, Type, const Datum& value, const Environment&) {
      append_integer(out, value.integer);
    },
    [](Type, std::string_view& rest, Scratch&) { return Datum::of_int(take_wire<Wire>(rest)); },
    [](ChargedString& out, Type, const Datum& value) {
      append_big_endian(out, static_cast<Wire>(value.integer));
    },
};

}  // namespace

constinit const Forms kBooleanForms = {
    [](Type, std::string_view text, Scratch&, const Environment&) {
      return Datum::of_bool(parse_boolean(text));
    },
    [](ChargedString& out, Type, const Datum& value, const Environment&) {
      out += value.integer != 0 ? 't' : 'f';
    },
    [](Type, std::string_view& rest, Scratch&) {
      return Datum::of_bool(take_wire<char>(rest) != 0);
    },
    [](ChargedString& out, Type, const Datum& value) { out += static_cast<char>(value.integer); },
};

constinit const Forms kSmallIntForms = kFormsOfInteger<int16_t>;
constinit const Forms kIntegerForms = kFormsOfInteger<int32_t>;
constinit const Forms kBigIntForms = kFormsOfInteger<int64_t>;

constinit const Forms kDecimalForms = {
    [](Type type, std::string_view text, Scratch&, const Environment&) {
      return parse_decimal(type, text);
    },
    append_numeric_text,
    take_binary_numeric,
    append_binary_numeric,
};

constinit const Forms kNumericForms = {
    [](Type, std::string_view text, Scratch&, const Environment&) {
      return Numeric::parse(text).datum();
    },
    append_numeric_text,
    take_binary_numeric,
    append_binary_numeric,
};

constinit const Forms kRealForms = {
    [](Type, std::string_view text, Scratch&, const Environment&) {
      return Datum::of_float(parse_real(text));
    },
    [](ChargedString& out, Type, const Datum& value, const Environment& environment) {
      append_real(out, value.real, environment.extra_float_digits);
    },
    [](Type, std::string_view& rest, Scratch&) { return Datum::of_float(take_wire<float>(rest)); },
    [](ChargedString& out, Type, const Datum& value) { append_big_endian(out, value.real); },
};

constinit const Forms kDoubleForms = {
    [](Type, std::string_view text, Scratch&, const Environment&) {
      return Datum::of_double(parse_double(text));
    },
    [](ChargedString& out, Type, const Datum& value, const Environment& environment) {
      append_double(out, value.double_precision, environment.extra_float_digits);
    },
    [](Type, std::string_view& rest, Scratch&) {
      return Datum::of_double(take_wire<double>(rest));
    },
    [](ChargedString& out, Type, const Datum& value) {
      append_big_endian(out, value.double_precision);
    },
};

}  // namespace tine
