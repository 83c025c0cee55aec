// to_char for timestamps and intervals, to_date and to_timestamp.

#include <optional>

#include "base/interrupt.hpp"
#include "functions/date_template.hpp"
#include "functions/library.hpp"
#include "functions/moments.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/decimal.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/forms/number_text.hpp"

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
  std::string zone;

  int64_t day() const {
    if (date) return *date;
    throw Error(sqlstate::kInvalidDatetimeFormat,
                "invalid format specification for an interval value")
        .with_hint("Intervals are not tied to specific calendar dates.");
  }
  int64_t day_of_year() const { return day() - to_days({to_civil(day()).year, 1, 1}) + 1; }
  int64_t iso_day_of_week() const { return day() - monday_of(day()) + 1; }
};

int64_t template_number(const DateToken& token, const PrintedMoment& moment) {
  const int64_t hour = moment.time / kMicrosPerHour;
  const auto year_digits = [&](int64_t year) {
    if (moment.date) year = std::abs(signed_year(year));
    return token.width == 4 ? year : year % static_cast<int64_t>(kPowersOfTen[token.width]);
  };
  switch (token.field) {
    case DateField::Hour24: return hour;
    case DateField::Hour12: return hour % 12 == 0 ? 12 : hour % 12;
    case DateField::Minute: return moment.time / kMicrosPerMinute % 60;
    case DateField::Second: return moment.time / kMicrosPerSecond % 60;
    case DateField::Fraction:
      return moment.time % kMicrosPerSecond / static_cast<int64_t>(kPowersOfTen[6 - token.width]);
    case DateField::SecondOfDay: return moment.time / kMicrosPerSecond;
    case DateField::Year: return year_digits(moment.year);
    case DateField::IsoYear: return year_digits(iso_week(moment.day()).year);
    case DateField::Century: return signed_year(floor_divide(moment.year - 1, 100) + 1);
    case DateField::Quarter: return (moment.month + 2) / 3;
    case DateField::Month: return moment.month;
    case DateField::DayOfYear:
      return moment.date ? moment.day_of_year()
                         : (moment.year * 12 + moment.month) * 30 + moment.day_of_month;
    case DateField::IsoDayOfYear:
      return (iso_week(moment.day()).week - 1) * 7 + moment.iso_day_of_week();
    case DateField::Day: return moment.day_of_month;
    case DateField::DayOfWeek: return day_of_week(moment.day()) + 1;
    case DateField::IsoDayOfWeek: return moment.iso_day_of_week();
    case DateField::WeekOfMonth: return (moment.day_of_month + 6) / 7;
    case DateField::WeekOfYear: return (moment.day_of_year() + 6) / 7;
    case DateField::IsoWeek: return iso_week(moment.day()).week;
    case DateField::Julian: return moment.day() + kJulianDayOfEpoch;
    case DateField::ZoneHour: return std::abs(moment.offset) / 3600;
    default: return std::abs(moment.offset) / 60 % 60;
  }
}

std::string template_word(const DateToken& token, const PrintedMoment& moment) {
  const auto with_dots = [&](std::string_view word) {
    return token.text.size() == 2 ? std::string(word) : std::string{word[0], '.', word[1], '.'};
  };
  if (token.field == DateField::Meridiem)
    return with_dots(moment.time / kMicrosPerHour % 24 >= 12 ? "PM" : "AM");
  const CivilDate date = to_civil(moment.day());
  std::string word;
  switch (token.field) {
    case DateField::Era: return with_dots(date.year <= 0 ? "BC" : "AD");
    case DateField::ZoneName: return moment.zone;
    case DateField::ZoneOffset: {
      ChargedString offset;
      append_zone_offset(offset, moment.offset / 60 * 60);
      return std::string(offset);
    }
    case DateField::MonthName: word = kMonthNames[date.month - 1]; break;
    case DateField::RomanMonth: word = kRomanMonths[date.month - 1]; break;
    default: word = kDayNames[day_of_week(moment.day())];
  }
  if (!token.fill_mode || std::ssize(word) > token.width) word.resize(token.width, ' ');
  return word;
}

Datum print_by_template(const Call& call, const PrintedMoment& moment) {
  if (call.text(1).empty()) return Datum::null();
  ChargedString out;
  for (const DateToken& token : split_date_template(call.text(1))) {
    poll_interrupt();
    if (token.field == DateField::Literal) {
      out += token.text;
    } else if (token.is_number()) {
      if (token.field == DateField::ZoneHour) out += moment.offset < 0 ? '-' : '+';
      const bool is_padded = !token.fill_mode || token.field == DateField::Fraction;
      ChargedString digits;
      append_integer(digits, template_number(token, moment), is_padded ? token.width : 0);
      out.append(digits).append(ordinal_suffix(digits, token.ordinal));
    } else {
      const std::string word = template_word(token, moment);
      const bool is_capitalised = ascii::is_lower(token.text[1]);
      out += ascii::is_lower(token.text[0]) ? ascii::lowered(word)
             : is_capitalised               ? word
                                            : ascii::uppered(word);
    }
  }
  return copy_string(out, call.scratch);
}

Datum timestamp_to_char(const Call& call) {
  const int64_t instant = call[0].integer;
  if (!is_finite_timestamp(instant)) return Datum::null();
  const TimeZone zone = zone_for(call.types[0], call);
  const int64_t local = zone.to_local(instant);
  const CivilDate date = to_civil(date_of_timestamp(local));
  return print_by_template(call,
                           {date.year, date.month, date.day, floor_modulo(local, kMicrosPerDay),
                            date_of_timestamp(local), zone.offset_at(instant),
                            call.types[0] == kTimestampTz ? zone.abbreviation_at(instant) : ""});
}

Datum interval_to_char(const Call& call) {
  const Interval& value = call[0].interval;
  return print_by_template(call,
                           {value.months / 12, value.months % 12, value.days, value.microseconds});
}

Datum text_to_timestamp(const Call& call) {
  const ScannedMoment moment = scan_by_template(call.text(0), call.text(1));
  const TimeZone zone =
      moment.has_offset ? TimeZone::fixed(moment.offset) : TimeZone::of(call.environment);
  return Datum::of_int(zone.to_instant(timestamp_of_date(moment.day) + moment.time));
}

}  // namespace

void add_date_templates(Library& library) {
  for (const Type type : {kTimestamp, kTimestampTz}) {
    library.add("to_char", {type, kText}, kText, timestamp_to_char)
        .volatility(volatility_for(type));
  }
  library.add("to_char", {kInterval, kText}, kText, interval_to_char);
  library.add("to_timestamp", {kText, kText}, kTimestampTz, text_to_timestamp).stable();
  library.add("to_date", {kText, kText}, kDate, [](const Call& call) {
    return Datum::of_int(scan_by_template(call.text(0), call.text(1)).day);
  });
}

}  // namespace tine::functions
