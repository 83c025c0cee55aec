// pg_timezone_names and pg_timezone_abbrevs, as of the start of the transaction.

#include "system/system_table.hpp"
#include "types/time_zone.hpp"
#include "types/zone_abbreviations.hpp"
#include "types/zone_database.hpp"

namespace tine::system {
namespace {

/// An interval's text form.
std::string offset_cell(int32_t seconds) { return std::to_string(seconds) + " seconds"; }

void pg_timezone_names(Rows& rows) {
  for (const Place* place : all_places()) {
    const ZoneState state = state_at(*place, rows.environment().transaction_time);
    rows.add({name_of(*place), state.abbreviation, offset_cell(state.offset), state.is_daylight});
  }
}

void pg_timezone_abbrevs(Rows& rows) {
  const int64_t now = rows.environment().transaction_time;
  for (const ZoneAbbreviation& abbreviation : zone_abbreviations()) {
    const TimeZone zone = TimeZone::of(abbreviation);
    rows.add({abbreviation.name, offset_cell(zone.offset_at(now)),
              abbreviation.is_daylight || zone.is_daylight_at(now)});
  }
}

}  // namespace

void add_time_zone_views(SystemTables& tables) {
  tables.add<pg_timezone_names>("pg_timezone_names",
                                "name text, abbrev text, utc_offset interval, is_dst bool");
  tables.add<pg_timezone_abbrevs>("pg_timezone_abbrevs",
                                  "abbrev text, utc_offset interval, is_dst bool");
}

}  // namespace tine::system
