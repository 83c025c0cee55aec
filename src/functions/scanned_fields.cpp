#include "functions/scanned_fields.hpp"

#include <algorithm>

namespace tine::functions {
namespace {

bool is_one_of(DateField field, std::initializer_list<DateField> fields) {
  return std::ranges::find(fields, field) != fields.end();
}

int64_t first_day_of_iso_year(int64_t year) { return monday_of(to_days({year, 1, 4})); }

}  // namespace

void ScannedFields::set(const DateToken& token, DateField field, int64_t value) {
  const int64_t known = field == DateField::Hour12 || field == DateField::Hour24
                            ? std::max(get(DateField::Hour12), get(DateField::Hour24))
                            : get(field);
  if (known != 0 && known != value) {
    throw Error(sqlstate::kInvalidDatetimeFormat,
                "conflicting values for \"{}\" field in formatting string", token.text);
  }
  const bool may_be_negative =
      is_one_of(field, {DateField::Year, DateField::Century, DateField::DayOfWeek});
  if (value < 0 && !may_be_negative) throw overflow();
  values_[static_cast<int>(field)] = value;
}

void ScannedFields::note_calendar(DateField field) {
  using enum DateField;
  is_iso_ |= is_one_of(field, {IsoYear, IsoWeek, IsoDayOfYear, IsoDayOfWeek});
  is_gregorian_ |= is_one_of(field, {Year, GroupedYear, Month, MonthName, RomanMonth, WeekOfYear,
                                     WeekOfMonth, DayOfYear, Day, DayOfWeek});
  if (is_iso_ && is_gregorian_) {
    throw Error(sqlstate::kInvalidDatetimeFormat, "invalid combination of date conventions")
        .with_hint("A template takes either ISO week fields, such as IYYY, or Gregorian ones.");
  }
}

Error ScannedFields::overflow() const {
  return {sqlstate::kDatetimeFieldOverflow, "date/time field value out of range: \"{}\"", text_};
}

ScannedMoment ScannedFields::moment() const {
  const int64_t time_of_day = time();
  return {day(), time_of_day, offset()};
}

/// With 0 for 1 BC.
int64_t ScannedFields::year() const {
  const int sign = get(DateField::Era) == 1 ? -1 : 1;
  const int64_t given = get(DateField::Year);
  const int64_t century = sign * get(DateField::Century);
  if (century == 0 || (given != 0 && !has_short_year)) return sign * given + (sign * given < 0);
  // A century runs from its year 1 to its year 100, which before Christ is backwards in time.
  const int64_t earliest = century > 0 ? 1 : 100;
  const int64_t within = given == 0 ? earliest : (given + 99) % 100 + 1;
  return century > 0 ? (century - 1) * 100 + within : (century + 1) * 100 - within + 1;
}

int64_t ScannedFields::day() const {
  using enum DateField;
  CivilDate date{year(), 1, 1};
  if (get(Julian) != 0) date = to_civil(get(Julian) - kJulianDayOfEpoch);
  if (get(IsoWeek) != 0) {
    const int64_t weekday = get(DayOfWeek) == 0 ? 0 : get(DayOfWeek) > 1 ? get(DayOfWeek) - 2 : 6;
    date = to_civil(first_day_of_iso_year(date.year) + (get(IsoWeek) - 1) * 7 + weekday);
  }
  const int64_t day = get(WeekOfMonth) != 0 ? get(WeekOfMonth) * 7 - 6 : get(Day);
  if (get(Month) > 12 || day > 31) throw overflow();
  if (get(Month) != 0) date.month = static_cast<int>(get(Month));
  if (day != 0) date.day = static_cast<int>(day);
  const int64_t ordinal =
      get(WeekOfYear) != 0 ? get(WeekOfYear) * 7 - 6 : get(is_iso_ ? IsoDayOfYear : DayOfYear);
  if (ordinal != 0 && (date.month == 1 || date.day == 1)) apply_day_of_year(date, ordinal);
  if (date.day > days_in_month(date.year, date.month)) throw overflow();
  return checked_date(to_days(date));
}

/// It gives the month and the day, as far as they are not known.
void ScannedFields::apply_day_of_year(CivilDate& date, int64_t ordinal) const {
  if (date.year == 0 && get(DateField::Era) == 0) {
    throw Error(sqlstate::kInvalidDatetimeFormat,
                "cannot calculate day of year without year information");
  }
  if (is_iso_) {
    date = to_civil(first_day_of_iso_year(date.year) + ordinal - 1);
    return;
  }
  const CivilDate found = to_civil(to_days({date.year, 1, 1}) + ordinal - 1);
  if (found.year != date.year) throw overflow();
  if (date.month == 1) date.month = found.month;
  if (date.day == 1) date.day = found.day;
}

int64_t ScannedFields::time() const {
  using enum DateField;
  const auto given_or = [](int64_t given, int64_t other) { return given != 0 ? given : other; };
  int64_t hour = given_or(std::max(get(Hour24), get(Hour12)), get(SecondOfDay) / 3600);
  const int64_t minute = given_or(get(Minute), get(SecondOfDay) / 60 % 60);
  const int64_t second = given_or(get(Second), get(SecondOfDay) % 60);
  const int64_t fraction = milliseconds * 1000 + get(Fraction);
  if (has(Hour12) || has(Meridiem)) {
    if (hour < 1 || hour > 12) {
      throw Error(sqlstate::kInvalidDatetimeFormat, "hour \"{}\" is invalid for the 12-hour clock",
                  hour);
    }
    hour = hour % 12 + 12 * get(Meridiem);
  }
  if (hour > 23 || minute > 59 || second > 59 || fraction < 0 || fraction >= kMicrosPerSecond)
    throw overflow();
  return ((hour * 60 + minute) * 60 + second) * kMicrosPerSecond + fraction;
}

std::optional<int32_t> ScannedFields::offset() const {
  using enum DateField;
  if (!has(ZoneHour) && !has(ZoneMinute)) return {};
  if (get(ZoneHour) > 15 || get(ZoneMinute) > 59) {
    throw Error(sqlstate::kInvalidTimeZoneDisplacement,
                "time zone displacement out of range: \"{}\"", text_);
  }
  const auto seconds = static_cast<int32_t>(get(ZoneHour) * 3600 + get(ZoneMinute) * 60);
  return is_west ? -seconds : seconds;
}

}  // namespace tine::functions
