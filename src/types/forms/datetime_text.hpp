#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "memory/charged.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/time_zone.hpp"
#include "types/type.hpp"

namespace tine {

/// Reads a date, a time, a timestamp or a timestamptz as PostgreSQL does with DateStyle ISO, MDY.
int64_t parse_datetime(TypeId type, std::string_view text, const Environment& environment);

struct ZoneOffset {
  int32_t seconds_east = 0;
  bool is_in_range = true;  ///< Below 16 hours.
};

/// Takes an offset as ISO 8601 writes it, east being positive: "+05", "-0330" or "+05:30:15".
std::optional<ZoneOffset> take_zone_offset(std::string_view& text);

/// Reads PostgreSQL's, the SQL standard's and ISO 8601's spellings. `fields` gives the unit of a
/// bare number.
Interval parse_interval(std::string_view text, IntervalFields fields);

void append_date(ChargedString& out, int64_t date);
void append_time(ChargedString& out, int64_t time);
void append_timestamp(ChargedString& out, int64_t timestamp);
void append_timestamptz(ChargedString& out, int64_t instant, const TimeZone& zone);
void append_interval(ChargedString& out, const Interval& value);
/// "+01", "-03:30".
void append_zone_offset(ChargedString& out, int32_t seconds_east);

}  // namespace tine
