// to_char for timestamps and intervals.

#include <optional>

#include "base/interrupt.hpp"
#include "functions/date_template.hpp"
#include "functions/library.hpp"
#include "functions/moments.hpp"
#include "functions/template_text.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/decimal.hpp"
#include "types/forms/number_text.hpp"
#include "types/text_buffer.hpp"

namespace tine::functions {
namespace {

/// A timestamp or an interval, taken apart.
struct PrintedMoment {
  int64_t year = 0;
  int64_t month = 0;
  int64_t day_of_month = 0;
  int64_t time = 0;
  std::optional<int64_t> date;  ///< An interval has none.
  int32_t offset = 0;
  const Environment* zoned_in = nullptr;  ///< For a timestamptz.
  int64_t instant = 0;

  void require_date() const {
    if (date) return;
    throw Error(sqlstate::kInvalidDatetimeFormat,
                "invalid format specification for an interval value")
        .with_hint("Intervals are not tied to specific calendar dates.");
  }
  int64_t day() const {
    require_date();
    return *date;
  }
  int64_t day_of_year() const {
    return date ? *date - to_days({year, 1, 1}) + 1 : (year * 12 + month) * 30 + day_of_month;
  }
  int64_t iso_day_of_week() const { return day() - monday_of(day()) + 1; }
};

int64_t template_number(const DateToken& token, const PrintedMoment& moment) {
  const int64_t hour = moment.time / kMicrosPerHour;
  const auto year_digits = [&](int64_t year) {
    if (moment.date) year = std::abs(signed_year(year));
    return token.width % 4 == 0 ? year : year % static_cast<int64_t>(kPowersOfTen[token.width]);
  };
  switch (token.field) {
    case DateField::Hour24: return hour;
    case DateField::Hour12: return hour % 12 == 0 ? 12 : hour % 12;
    case DateField::Minute: return moment.time / kMicrosPerMinute % 60;
    case DateField::Second: return moment.time / kMicrosPerSecond % 60;
    case DateField::Fraction:
      return moment.time % kMicrosPerSecond / static_cast<int64_t>(kPowersOfTen[6 - token.width]);
    case DateField::SecondOfDay: return moment.time / kMicrosPerSecond;
    case DateField::GroupedYear:
    case DateField::Year: return year_digits(moment.year);
    case DateField::IsoYear: return year_digits(iso_week(moment.day()).year);
    case DateField::Century:
      return moment.date ? signed_year(floor_divide(moment.year - 1, 100) + 1) : moment.year / 100;
    case DateField::Quarter: return (moment.month - 1) / 3 + 1;
    case DateField::Month: return moment.month;
    case DateField::DayOfYear: return moment.day_of_year();
    case DateField::IsoDayOfYear:
      return (iso_week(moment.day()).week - 1) * 7 + moment.iso_day_of_week();
    case DateField::Day: return moment.day_of_month;
    case DateField::DayOfWeek: return day_of_week(moment.day()) + 1;
    case DateField::IsoDayOfWeek: return moment.iso_day_of_week();
    case DateField::WeekOfMonth: return (moment.day_of_month - 1) / 7 + 1;
    case DateField::WeekOfYear: return (moment.day_of_year() - 1) / 7 + 1;
    case DateField::IsoWeek: return iso_week(moment.day()).week;
    default: return moment.day() + kJulianDayOfEpoch;
  }
}

/// The digits that a number is padded to.
int padded_width(const DateToken& token, int64_t number) {
  using enum DateField;
  if (token.fill_mode && token.field != Fraction) return 0;
  // An interval's minus takes the place of a digit in some fields.
  const bool counts_sign = token.field == Fraction || token.field == Day ||
                           token.field == DayOfYear || token.field == WeekOfYear;
  return token.width - (counts_sign && number < 0);
}

void append_template_number(ChargedString& out, const DateToken& token,
                            const PrintedMoment& moment) {
  if (token.field == DateField::Quarter && moment.month == 0) return;
  const int64_t number = template_number(token, moment);
  const size_t start = out.size();
  if (token.field == DateField::GroupedYear) {
    out += fmt::format("{},{:03}", number / 1000, number % 1000);
  } else {
    append_integer(out, number, padded_width(token, number));
  }
  if (!token.ordinal.empty())
    out += ordinal_suffix(std::string_view(out).substr(start), token.ordinal);
}

std::string template_zone(const DateToken& token, const PrintedMoment& moment) {
  moment.require_date();
  const char sign = moment.offset < 0 ? '-' : '+';
  const int32_t hours = std::abs(moment.offset) / 3600;
  const int32_t minutes = std::abs(moment.offset) / 60 % 60;
  switch (token.field) {
    case DateField::ZoneName: {
      const std::string zone =
          moment.zoned_in ? zone_abbreviation_at(*moment.zoned_in, moment.instant) : "";
      return token.text == "tz" ? ascii::lowered(zone) : zone;
    }
    case DateField::ZoneHour: return fmt::format("{}{:02}", sign, hours);
    case DateField::ZoneMinute: return fmt::format("{:02}", minutes);
    default:
      return fmt::format("{}{:0{}}", sign, hours, token.fill_mode ? 1 : 2) +
             (moment.offset % 3600 != 0 ? fmt::format(":{:02}", minutes) : "");
  }
}

/// An interval's months count around the year, backwards if they are negative.
std::string roman_month(const PrintedMoment& moment) {
  if (moment.month == 0) return moment.year == 0 ? "" : moment.year > 0 ? "XII" : "I";
  return roman_numeral(static_cast<int>(moment.month > 0 ? moment.month : 13 + moment.month));
}

std::string unpadded_word(const DateToken& token, const PrintedMoment& moment) {
  const auto with_dots = [&](std::string_view word) {
    return token.text.size() == 2 ? std::string(word) : std::string{word[0], '.', word[1], '.'};
  };
  switch (token.field) {
    case DateField::Meridiem:
      return with_dots(moment.time / kMicrosPerHour % 24 >= 12 ? "PM" : "AM");
    case DateField::Era: return with_dots(to_civil(moment.day()).year <= 0 ? "BC" : "AD");
    case DateField::RomanMonth: return roman_month(moment);
    case DateField::MonthName:
      return std::string(kMonthNames[to_civil(moment.day()).month - 1].substr(0, token.width));
    default: return std::string(kDayNames[day_of_week(moment.day())].substr(0, token.width));
  }
}

std::string template_word(const DateToken& token, const PrintedMoment& moment) {
  std::string word = unpadded_word(token, moment);
  if (!token.fill_mode && !word.empty() && token.width > 0) word.resize(token.width, ' ');
  if (ascii::is_lower(token.text[0])) return ascii::lowered(word);
  return ascii::is_lower(token.text[1]) ? word : ascii::uppered(word);
}

Datum print_by_template(const Call& call, const PrintedMoment& moment) {
  if (call.text(1).empty()) return Datum::null();
  TextBuffer out;
  const DateTemplate date_template(call.text(1));
  for (const DateToken& token : date_template.tokens()) {
    poll_interrupt();
    switch (token.field) {
      case DateField::Literal: out += token.text; break;
      case DateField::Separator: out += token.text[0]; break;
      case DateField::Exact: break;
      case DateField::ZoneHour:
      case DateField::ZoneMinute:
      case DateField::ZoneName:
      case DateField::ZoneOffset: out += template_zone(token, moment); break;
      default:
        if (token.is_number()) {
          append_template_number(out, token, moment);
        } else {
          out += template_word(token, moment);
        }
    }
  }
  return copy_string(out, call.scratch);
}

Datum timestamp_to_char(const Call& call) {
  const int64_t instant = call[0].integer;
  if (!is_finite_timestamp(instant)) return Datum::null();
  const int32_t offset =
      call.types[0] == kTimestampTz ? TimeZone::of(call.environment).offset_at(instant) : 0;
  const int64_t local = instant + offset * kMicrosPerSecond;
  const CivilDate date = to_civil(date_of_timestamp(local));
  return print_by_template(call,
                           {date.year, date.month, date.day, floor_modulo(local, kMicrosPerDay),
                            date_of_timestamp(local), offset,
                            call.types[0] == kTimestampTz ? &call.environment : nullptr, instant});
}

Datum interval_to_char(const Call& call) {
  const Interval& value = call[0].interval;
  return print_by_template(call,
                           {value.months / 12, value.months % 12, value.days, value.microseconds});
}

}  // namespace

void add_date_printing(Library& library) {
  for (const Type type : {kTimestamp, kTimestampTz}) {
    library.add("to_char", {type, kText}, kText, timestamp_to_char)
        .volatility(volatility_for(type));
  }
  library.add("to_char", {kInterval, kText}, kText, interval_to_char);
}

}  // namespace tine::functions
