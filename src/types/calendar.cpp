#include "types/calendar.hpp"

#include <chrono>

#include "base/error.hpp"

namespace tine {
namespace {

constexpr int64_t kFirstDay = to_days({-4713, 11, 24});
constexpr int64_t kLastDateDay = to_days({5'874'897, 12, 31});
constexpr int64_t kEndOfTimestamps = to_days({294'277, 1, 1}) * kMicrosPerDay;

}  // namespace

int64_t current_timestamp() {
  const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return since_1970 / std::chrono::microseconds(1) - kUnixEpochMicros;
}

int64_t checked_date(int64_t days) {
  if (days < kFirstDay || days > kLastDateDay) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "date out of range");
  }
  return days;
}

int64_t checked_timestamp(__int128 microseconds) {
  if (microseconds < kFirstDay * kMicrosPerDay || microseconds >= kEndOfTimestamps) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "timestamp out of range");
  }
  return static_cast<int64_t>(microseconds);
}

int64_t timestamp_of_date(int64_t date) {
  if (is_finite_date(date)) return checked_timestamp(__int128{date} * kMicrosPerDay);
  return date < 0 ? kTimestampMinusInfinity : kTimestampInfinity;
}

int64_t date_of_timestamp(int64_t timestamp) {
  if (is_finite_timestamp(timestamp)) return floor_divide(timestamp, kMicrosPerDay);
  return timestamp < 0 ? kDateMinusInfinity : kDateInfinity;
}

Interval checked_interval(__int128 months, __int128 days, __int128 microseconds) {
  const Interval value{static_cast<int64_t>(microseconds), static_cast<int32_t>(days),
                       static_cast<int32_t>(months)};
  if (value.months != months || value.days != days || value.microseconds != microseconds) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "interval out of range");
  }
  return value;
}

IsoWeek iso_week(int64_t days) {
  const int64_t thursday = monday_of(days) + 3;
  const int64_t year = to_civil(thursday).year;
  return {year, static_cast<int>((thursday - to_days({year, 1, 1})) / 7 + 1)};
}

}  // namespace tine
