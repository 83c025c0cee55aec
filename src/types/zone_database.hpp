#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The system's tz database. Safe to use in a snapshot process.

namespace tine {

/// What the clocks of a zone show at some instant.
struct ZoneState {
  int32_t offset = 0;  ///< Seconds east of UTC.
  bool is_daylight = false;
  std::string_view abbreviation;
};

/// A zone of the database. Once loaded, it stays as long as the process.
struct Place;

/// By its name in any letter case; null if there is none.
const Place* find_place(std::string_view name);
/// Reads the directories, and loads every zone in them.
std::vector<const Place*> all_places();

const std::string& name_of(const Place& place);
ZoneState state_at(const Place& place, int64_t instant);
/// Of the instants that a skipped or repeated local time could mean, takes the later.
int32_t offset_of_local(const Place& place, int64_t local);
bool has_one_offset(const Place& place);

/// What the place meant by an abbreviation when it last used it before `instant`, or else when it
/// first did. Nothing if it never has.
std::optional<ZoneState> meaning_at(const Place& place, std::string_view abbreviation,
                                    int64_t instant);

}  // namespace tine
