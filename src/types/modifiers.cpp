#include "types/modifiers.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/decimal.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

constexpr size_t kMaxNameSize = 63;

constexpr auto kInternalCharTexts = [] {
  std::array<std::array<char, 5>, 256> texts{};
  const auto digit = [](int bits) { return static_cast<char>('0' + bits % 8); };
  for (int byte = 0; byte < 0x80; ++byte) texts[byte][0] = static_cast<char>(byte);
  for (int byte = 0x80; byte < 0x100; ++byte)
    texts[byte] = {'\\', digit(byte >> 6), digit(byte >> 3), digit(byte)};
  return texts;
}();

__int128 round_microseconds(int64_t microseconds, int32_t digits) {
  if (digits == Type::kUnbounded) return microseconds;
  const __int128 unit = kPowersOfTen[6 - digits];
  return divide_rounding(microseconds, unit) * unit;
}

Interval fit_interval(Type type, Interval value) {
  const auto fields = static_cast<IntervalFields>(type.precision);
  if (fields == IntervalFields::All || fields >= IntervalFields::Second) {
    return checked_interval(value.months, value.days,
                            round_microseconds(value.microseconds, type.length));
  }
  if (fields == IntervalFields::Year) return {0, 0, value.months / 12 * 12};
  if (fields < IntervalFields::Day) return {0, 0, value.months};
  if (fields == IntervalFields::Day) return {0, value.days, value.months};
  value.microseconds -=
      value.microseconds % (fields < IntervalFields::Minute ? kMicrosPerHour : kMicrosPerMinute);
  return value;
}

}  // namespace

uint8_t internal_char_byte(std::string_view text) {
  if (text.size() != 4 || text[0] != '\\' || !std::ranges::all_of(text.substr(1), ascii::is_octal))
    return text.empty() ? 0 : text[0];
  return (text[1] - '0') << 6 | (text[2] - '0') << 3 | (text[3] - '0');
}

std::string_view internal_char_text(uint8_t byte) { return kInternalCharTexts[byte].data(); }

std::string_view fit_text(Type type, std::string_view text, OnTooLong on_too_long) {
  if (type.id == TypeId::InternalChar) return internal_char_text(internal_char_byte(text));
  if (type.id == TypeId::Name) {
    size_t size = std::min(text.size(), kMaxNameSize);
    while (size > 0 && size < text.size() && utf8::is_continuation(text[size])) --size;
    return text.substr(0, size);
  }
  if (type.length != Type::kUnbounded && std::ssize(text) > type.length) {
    const size_t size = utf8::prefix_size(text, type.length);
    if (on_too_long == OnTooLong::Fail && text.find_first_not_of(' ', size) != text.npos) {
      throw Error(sqlstate::kStringDataRightTruncation, "value too long for type {}",
                  to_string(type));
    }
    text = text.substr(0, size);
  }
  if (type.id == TypeId::Char) text = text.substr(0, text.find_last_not_of(' ') + 1);
  return text;
}

Datum fit_time(Type type, const Datum& value) {
  if (type.id == TypeId::Interval) return Datum::of_interval(fit_interval(type, value.interval));
  if (type.length == Type::kUnbounded || !is_finite_timestamp(value.integer)) return value;
  return Datum::of_int(checked_timestamp(round_microseconds(value.integer, type.length)));
}

size_t padding_of(Type type, std::string_view text) {
  if (type.id != TypeId::Char || type.length == Type::kUnbounded) return 0;
  return type.length - std::min<size_t>(utf8::length(text), type.length);
}

}  // namespace tine
