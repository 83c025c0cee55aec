#include "types/time_unit.hpp"

#include <algorithm>
#include <array>

#include "types/ascii.hpp"
#include "types/calendar.hpp"

namespace tine {
namespace {

constexpr std::array<std::string_view, 7> kTimeUnitSpellings[kTimeUnitCount] = {
    {"microseconds", "microsecond", "us", "usec", "usecs", "usecond", "useconds"},
    {"milliseconds", "millisecond", "ms", "msec", "msecs", "msecond", "mseconds"},
    {"second", "seconds", "s", "sec", "secs"},
    {"minute", "minutes", "m", "min", "mins"},
    {"hour", "hours", "h", "hr", "hrs"},
    {"day", "days", "d"},
    {"week", "weeks", "w"},
    {"month", "months", "mon", "mons"},
    {"quarter", "qtr"},
    {"year", "years", "y", "yr", "yrs"},
    {"decade", "decades", "dec", "decs"},
    {"century", "centuries", "c", "cent"},
    {"millennium", "millennia", "millenniums", "mil", "mils"},
    {"dow"},
    {"isodow"},
    {"doy"},
    {"isoyear"},
    {"epoch"},
    {"julian", "j", "jd"},
    {"timezone"},
    {"timezone_hour", "timezone_h"},
    {"timezone_minute", "timezone_m"},
};

}  // namespace

std::optional<TimeUnit> find_time_unit(std::string_view name) {
  if (name.empty()) return {};
  // date_trunc() asks for each row, so the usual spellings come first.
  for (size_t rank = 0; rank < kTimeUnitSpellings[0].size(); ++rank) {
    for (int unit = 0; unit < kTimeUnitCount; ++unit) {
      if (ascii::equal_ignoring_case(name, kTimeUnitSpellings[unit][rank]))
        return static_cast<TimeUnit>(unit);
    }
  }
  return {};
}

std::string_view name_of(TimeUnit unit) { return kTimeUnitSpellings[static_cast<int>(unit)][0]; }

int64_t microseconds_in(TimeUnit unit) {
  constexpr int64_t kSizes[] = {1,
                                1000,
                                kMicrosPerSecond,
                                kMicrosPerMinute,
                                kMicrosPerHour,
                                kMicrosPerDay,
                                7 * kMicrosPerDay};
  return kSizes[static_cast<int>(unit)];
}

int64_t months_in(TimeUnit unit) {
  constexpr int64_t kSizes[] = {1, 3, 12, 120, 1200, 12'000};
  return kSizes[static_cast<int>(unit) - static_cast<int>(TimeUnit::Month)];
}

}  // namespace tine
