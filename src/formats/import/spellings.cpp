#include "formats/import/spellings.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/forms/number_text.hpp"

namespace tine::formats {
namespace {

std::string_view take_digits(std::string_view& text) {
  return ascii::take_while(text, ascii::is_digit);
}

/// Empty if `text` starts with none.
std::string_view group_separator_at(std::string_view text, char point) {
  for (const std::string_view mark :
       {point == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F", "\u2019"}) {
    if (text.starts_with(mark)) return mark;
  }
  return {};
}

bool respell_number(std::string_view text, char point, ChargedString& out) {
  constexpr size_t kLeastPhoneNumberSize = 8;
  if (text.size() >= kLeastPhoneNumberSize && text[0] == '+' && text.find(point) == text.npos)
    return false;
  // Accountants write (1.50) or 1.50-.
  const bool is_bracketed = text.starts_with('(') && text.ends_with(')');
  if ((is_bracketed || text.ends_with('-')) && text.find(point) != text.npos) {
    text = text.substr(is_bracketed, text.size() - 1 - is_bracketed);
    out += '-';
  } else if (ascii::take_ignoring_case(text, "\u2212") || ascii::take_sign(text))
    out += '-';
  if (text == "Infinity" || text == "inf" || text == "NaN") {
    out += text;
    return true;
  }

  const std::string_view first = take_digits(text);
  if (first.size() > 1 && first[0] == '0') return false;
  out += first.empty() ? "0" : first;
  const bool may_have_groups = !first.empty() && first.size() <= 3 && first != "0";
  const std::string_view separator =
      may_have_groups && !text.empty() && text[0] != point ? group_separator_at(text, point) : "";
  while (!separator.empty() && ascii::take_ignoring_case(text, separator)) {
    const std::string_view group = take_digits(text);
    if (group.size() != 3) return false;
    out += group;
  }
  if (ascii::take(text, point)) {
    const std::string_view fraction = take_digits(text);
    if (fraction.empty()) return false;
    out.append(".").append(fraction);
  } else if (first.empty()) {
    return false;
  }
  if (text.empty()) return true;

  // "12E3" is more likely a code than a number.
  if (!ascii::take_ignoring_case(text, "e")) return false;
  out.append("e").append(text);
  const bool is_signed = ascii::take(text, '+') || ascii::take(text, '-');
  return ascii::is_digits(text) && text.size() <= 3 && (is_signed || out.find('.') != out.npos);
}

/// Whether PostgreSQL's rules read `text` as the type; if so `out` has the value.
bool reads_as(TypeId type, std::string_view text, int64_t& out) {
  try {
    out = parse_datetime(type, text, {});
    return true;
  } catch (const Error&) {
    return false;
  }
}

int64_t full_year(int64_t two_digits, const DateRules& rules) {
  return rules.earliest_year + floor_modulo(two_digits - rules.earliest_year, 100);
}

bool exists(CivilDate date) {
  return date.year >= 1 && date.month >= 1 && date.month <= 12 && date.day >= 1 &&
         date.day <= days_in_month(date.year, date.month);
}

bool respell_named_date(std::string_view text, const DateRules& rules, ChargedString& out) {
  const std::string lower = ascii::lowered(text);
  const auto names_month = [&](std::string_view month) {
    return lower.find(ascii::lowered(month.substr(0, 3))) != lower.npos;
  };
  const bool has_time = text.find(':') != text.npos;
  int64_t value = 0;
  if (std::ranges::none_of(kMonthNames, names_month) || !reads_as(TypeId::Timestamp, text, value))
    return false;
  CivilDate date = to_civil(date_of_timestamp(value));
  if (text.find(std::to_string(date.year)) == text.npos)
    date.year = full_year(date.year % 100, rules);
  if (!exists(date)) return false;
  append_date(out, to_days(date));
  int64_t instant = 0;
  const bool has_zone = reads_as(TypeId::TimestampTz, text, instant) && instant != value;
  if (has_time || has_zone) append_time(out += ' ', floor_modulo(value, kMicrosPerDay));
  if (has_zone) append_zone_offset(out, static_cast<int32_t>((value - instant) / kMicrosPerSecond));
  return true;
}

bool respell_date(std::string_view text, bool day_first, const DateRules& rules,
                  ChargedString& out) {
  std::string_view rest = text;
  const std::string_view first = take_digits(rest);
  const char separator = rest.empty() ? '\0' : rest[0];
  const bool is_separator = separator == '-' || separator == '/' || separator == '.';
  const std::string_view second =
      is_separator && ascii::take(rest, separator) ? take_digits(rest) : "";
  if (second.empty()) return respell_named_date(text, rules, out);
  const std::string_view third = ascii::take(rest, separator) ? take_digits(rest) : "";

  // Nobody who writes dates with full stops puts the month first.
  const bool year_first = first.size() == 4 || (rules.year_comes_first && third.size() <= 2);
  day_first |= separator == '.' && !rules.order_is_given;
  const std::string_view year = year_first ? first : third;
  const std::string_view month = year_first || day_first ? second : first;
  const std::string_view day = year_first ? third : day_first ? first : second;
  if (month.empty() || month.size() > 2 || day.empty() || day.size() > 2) return false;
  if (year.size() != 4 && year.size() != 2) return false;

  const auto number = [](std::string_view digits) {
    return static_cast<int>(parse_integer(TypeId::Integer, digits));
  };
  CivilDate date{number(year), number(month), number(day)};
  if (year.size() == 2) date.year = full_year(date.year, rules);
  if (!exists(date)) return false;
  append_date(out, to_days(date));
  if (rest.empty()) return true;
  ascii::take(rest, ',');
  if (!ascii::take(rest, 'T') && !ascii::take(rest, ' ')) return false;
  int64_t value = 0;
  return rest.find(':') != rest.npos &&
         reads_as(TypeId::Timestamp, out.append(" ").append(rest), value);
}

bool respell_time(std::string_view text, ChargedString& out) {
  int64_t time = 0;
  const std::string lower = ascii::lowered(text);
  if (text.find(':') > 2 || lower.find_first_not_of("0123456789:. apm") != lower.npos) return false;
  if (text.size() < text.find(':') + 3 || !reads_as(TypeId::Time, text, time)) return false;
  append_time(out, time);
  return true;
}

bool is_uuid(std::string_view text) {
  constexpr std::string_view kShape = "00000000-0000-0000-0000-000000000000";
  return std::ranges::equal(text, kShape, [](char c, char shape) {
    return shape == '-' ? c == '-' : ascii::hex_value(c) >= 0;
  });
}

}  // namespace

bool respell(Reading reading, std::string_view text, ChargedString& out, const DateRules& dates) {
  out.clear();
  switch (reading) {
    case Reading::DecimalPoint: return respell_number(text, '.', out);
    case Reading::DecimalComma: return respell_number(text, ',', out);
    case Reading::DayFirst: return respell_date(text, true, dates, out);
    case Reading::MonthFirst: return respell_date(text, false, dates, out);
    case Reading::Time: return respell_time(text, out);
    case Reading::Boolean:
      // A capital F alone is more often a sex or a grade.
      out = ascii::lowered(text);
      return out == "true" || out == "false" || text == "t" || text == "f";
    case Reading::Uuid: out = text; return is_uuid(text);
    case Reading::Text: break;
  }
  out = text;
  return true;
}

bool marks_missing_value(std::string_view text) {
  constexpr std::string_view kMarks[] = {"na", "n/a", "#n/a", "null", "none", "\\n", "-"};
  return std::ranges::any_of(
      kMarks, [text](std::string_view mark) { return ascii::equal_ignoring_case(text, mark); });
}

}  // namespace tine::formats
