#include "formats/import/exactness.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "types/calendar.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/text_form.hpp"

namespace tine::formats {
namespace {

constexpr size_t kDateSize = sizeof "2025-01-31" - 1;

void require_decimals(Type type, std::string_view text, size_t kept) {
  if (decimals_of(text) <= kept) return;
  throw Error(
      type.is_number() ? sqlstate::kNumericValueOutOfRange : sqlstate::kDatetimeFieldOverflow,
      "the value has more decimals than {} keeps", to_string(type));
}

std::string_view exact_number(Type type, std::string_view text, ChargedString& buffer) {
  const bool has_exponent = text.find_first_of("eE") != text.npos;
  if (text.find_first_not_of("0123456789+-.eE") != text.npos) return text;
  if (has_exponent) {
    Scratch scratch;
    text = buffer = text_form_of(TypeId::Numeric, parse_text(TypeId::Numeric, text, scratch, {}));
  }
  require_decimals(type, text, type.scale);
  const size_t point = text.find('.');
  const bool ends_in_zeros =
      point != text.npos && text.find_first_not_of('0', point + 1) == text.npos;
  return type.is_integer() && ends_in_zeros ? text.substr(0, point) : text;
}

void require_midnight(std::string_view text) {
  if (text.find(':') == text.npos ||
      parse_datetime(TypeId::Timestamp, text, {}) % kMicrosPerDay == 0)
    return;
  throw Error(sqlstate::kDatetimeFieldOverflow,
              "the value has a time of day, which date does not keep");
}

void require_no_offset(Type type, std::string_view text) {
  if (text.find_first_not_of("0123456789:. ", kDateSize) == text.npos ||
      parse_datetime(TypeId::Timestamp, text, {}) == parse_datetime(TypeId::TimestampTz, text, {}))
    return;
  throw Error(sqlstate::kDatetimeFieldOverflow, "the value has a time zone, which {} does not keep",
              to_string(type));
}

/// Only for elements that have no commas or quotes within them, which is all that can be rounded.
void require_exact_elements(Type element, std::string_view text) {
  constexpr std::string_view kPunctuation = "{},\"";
  ChargedString buffer;
  while (!text.empty()) {
    const size_t end = std::min(text.find_first_of(kPunctuation), text.size());
    if (end > 0) exactly_as(element, text.substr(0, end), buffer);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

}  // namespace

size_t decimals_of(std::string_view text) {
  const size_t point = text.find('.');
  if (point == text.npos) return 0;
  text = text.substr(point + 1);
  return text.substr(0, text.find_first_not_of("0123456789")).find_last_not_of('0') + 1;
}

std::string_view exactly_as(Type type, std::string_view text, ChargedString& buffer) {
  if (type.is_integer() || type.id == TypeId::Decimal) return exact_number(type, text, buffer);
  if (type.id == TypeId::Array && !type.element().is_text())
    require_exact_elements(type.element(), text);
  if (type.id == TypeId::Date) require_midnight(text);
  if (type.id == TypeId::Timestamp) require_no_offset(type, text);
  if (type.id >= TypeId::Time && type.id <= TypeId::Interval && type.length != Type::kUnbounded)
    require_decimals(type, text, type.length);
  return text;
}

}  // namespace tine::formats
