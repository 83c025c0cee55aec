#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace tine {

/// What intervals are written in, timestamps are truncated to, and EXTRACT extracts.
enum class TimeUnit : uint8_t {
  Microsecond,
  Millisecond,
  Second,
  Minute,
  Hour,
  Day,
  Week,
  Month,
  Quarter,
  Year,
  Decade,
  Century,
  Millennium,
  // For EXTRACT only.
  DayOfWeek,
  IsoDayOfWeek,
  DayOfYear,
  IsoYear,
  Epoch,
  Julian,
  Zone,
  ZoneHour,
  ZoneMinute,
};

inline constexpr int kTimeUnitCount = static_cast<int>(TimeUnit::ZoneMinute) + 1;

/// By any of PostgreSQL's spellings, in any letter case.
std::optional<TimeUnit> find_time_unit(std::string_view name);
std::string_view name_of(TimeUnit unit);

/// The length of a unit up to Week, and that of a unit from Month to Millennium.
int64_t microseconds_in(TimeUnit unit);
int64_t months_in(TimeUnit unit);

}  // namespace tine
