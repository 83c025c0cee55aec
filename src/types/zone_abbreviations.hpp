#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace tine {

/// One of PostgreSQL's default set, such as PST.
struct ZoneAbbreviation {
  std::string_view name;
  int16_t minutes_east = 0;
  bool is_daylight = false;
  /// If its offset has changed over time, the zone of the tz database that says how.
  std::string_view place;
};

/// Sorted by name.
std::span<const ZoneAbbreviation> zone_abbreviations();
/// In any letter case; null if there is none.
const ZoneAbbreviation* find_zone_abbreviation(std::string_view name);

}  // namespace tine
