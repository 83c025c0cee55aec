#pragma once

#include <cstdint>
#include <string_view>

#include "types/datum.hpp"

namespace tine {

inline constexpr int64_t kMicrosPerSecond = 1'000'000;
inline constexpr int64_t kMicrosPerMinute = 60 * kMicrosPerSecond;
inline constexpr int64_t kMicrosPerHour = 60 * kMicrosPerMinute;
inline constexpr int64_t kMicrosPerDay = 24 * kMicrosPerHour;

/// From 1970-01-01 to 2000-01-01, the day from which dates and timestamps count.
inline constexpr int64_t kUnixEpochDays = 10'957;
inline constexpr int64_t kUnixEpochMicros = kUnixEpochDays * kMicrosPerDay;
inline constexpr int64_t kJulianDayOfEpoch = 2'451'545;

// 'infinity' and '-infinity' are the ends of the physical type, so they sort without special cases.
inline constexpr int64_t kDateInfinity = INT32_MAX;
inline constexpr int64_t kDateMinusInfinity = INT32_MIN;
inline constexpr int64_t kTimestampInfinity = INT64_MAX;
inline constexpr int64_t kTimestampMinusInfinity = INT64_MIN;

constexpr bool is_finite_date(int64_t date) {
  return date != kDateInfinity && date != kDateMinusInfinity;
}
constexpr bool is_finite_timestamp(int64_t timestamp) {
  return timestamp != kTimestampInfinity && timestamp != kTimestampMinusInfinity;
}

/// For a positive divisor.
constexpr int64_t floor_divide(int64_t value, int64_t divisor) {
  return value / divisor - (value % divisor < 0);
}
constexpr int64_t floor_modulo(int64_t value, int64_t divisor) {
  return value % divisor + (value % divisor < 0 ? divisor : 0);
}

/// A day of the proleptic Gregorian calendar. The year 0 is 1 BC.
struct CivilDate {
  int64_t year;
  int month;
  int day;
};

constexpr bool is_leap_year(int64_t year) {
  return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

constexpr int days_in_month(int64_t year, int month) {
  if (month == 2) return is_leap_year(year) ? 29 : 28;
  return 30 + ((month + month / 8) & 1);
}

// Both conversions are Neri and Schneider's. They count years from March, which puts the leap day
// last, and from so many cycles of 400 years before the year 0 that no number is negative.
inline constexpr int64_t kCyclesBeforeYearZero = int64_t{1} << 30;
inline constexpr int64_t kDaysIn400Years = 146'097;
inline constexpr int64_t kDaysBeforeEpoch = (kCyclesBeforeYearZero + 5) * kDaysIn400Years - 60;

constexpr int64_t to_days(CivilDate date) {
  const bool after_new_year = date.month <= 2;
  const auto years =
      static_cast<uint64_t>(date.year + kCyclesBeforeYearZero * 400 - after_new_year);
  const uint64_t centuries = years / 100;
  const int since_march = (979 * (date.month + 12 * after_new_year) - 2919) >> 5;
  return static_cast<int64_t>(1461 * years / 4 - centuries + centuries / 4) + since_march +
         date.day - 1 - kDaysBeforeEpoch;
}

constexpr CivilDate to_civil(int64_t days) {
  const uint64_t quarters = 4 * static_cast<uint64_t>(days + kDaysBeforeEpoch) + 3;
  const uint64_t years = 2'939'745 * (quarters % kDaysIn400Years | 3);
  const uint32_t since_march = static_cast<uint32_t>(years) / 11'758'980;
  const uint32_t months = 2141 * since_march + 197'913;
  const bool after_new_year = since_march >= 306;
  return {static_cast<int64_t>(quarters / kDaysIn400Years * 100 + (years >> 32)) + after_new_year -
              kCyclesBeforeYearZero * 400,
          static_cast<int>(months >> 16) - 12 * after_new_year,
          static_cast<int>((months & 0xFFFF) / 2141 + 1)};
}

/// Sunday is 0.
constexpr int day_of_week(int64_t days) { return static_cast<int>(floor_modulo(days + 6, 7)); }
constexpr int64_t monday_of(int64_t days) { return days - floor_modulo(days + 5, 7); }

/// A week belongs to the year of its Thursday.
struct IsoWeek {
  int64_t year;
  int week;
};
IsoWeek iso_week(int64_t days);

/// As people count years, with no year 0: 1 BC is -1.
constexpr int64_t signed_year(int64_t year) { return year > 0 ? year : year - 1; }

inline constexpr std::string_view kMonthNames[] = {"January",   "February", "March",    "April",
                                                   "May",       "June",     "July",     "August",
                                                   "September", "October",  "November", "December"};
inline constexpr std::string_view kDayNames[] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                                 "Thursday", "Friday", "Saturday"};

/// The wall clock, as a timestamptz.
int64_t current_timestamp();

/// Return their argument if it is within the type's finite range, and throw 22008 if not.
int64_t checked_date(int64_t days);
int64_t checked_timestamp(__int128 microseconds);
Interval checked_interval(__int128 months, __int128 days, __int128 microseconds);

/// Both keep infinities.
int64_t timestamp_of_date(int64_t date);
int64_t date_of_timestamp(int64_t timestamp);

}  // namespace tine
