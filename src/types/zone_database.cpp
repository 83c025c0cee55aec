#include "types/zone_database.hpp"

#include <cctz/time_zone.h>
#include <dirent.h>
#include <fmt/core.h>
#include <pthread.h>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <map>
#include <memory>
#include <mutex>

#include "types/ascii.hpp"
#include "types/calendar.hpp"

namespace tine {

struct Place {
  using Instant = cctz::time_point<cctz::seconds>;

  std::string name;
  cctz::time_zone zone;
  /// Each abbreviation's first use, and each use with another offset than its previous one.
  std::vector<std::pair<Instant, ZoneState>> meanings;
};

namespace {

constexpr std::string_view kZoneDirectory = "/usr/share/zoneinfo/";

/// Empty if `folder` is none.
std::vector<std::string> zone_folder_entries(std::string_view folder) {
  const std::string path = fmt::format("{}{}", kZoneDirectory, folder);
  const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(path.c_str()), closedir);
  std::vector<std::string> entries;
  while (const dirent* entry = directory ? readdir(directory.get()) : nullptr) {
    if (entry->d_name[0] != '.') entries.emplace_back(entry->d_name);
  }
  return entries;
}

/// The spelling under which the database has `name`. Going by directory listings also keeps a name
/// from reaching any file outside it.
std::optional<std::string> spell_zone_name(std::string_view name) {
  std::string spelling;
  do {
    const std::string_view part = ascii::take_while(name, [](char c) { return c != '/'; });
    const std::vector<std::string> entries = zone_folder_entries(spelling);
    const auto found = std::ranges::find_if(entries, [part](const std::string& entry) {
      return ascii::equal_ignoring_case(entry, part);
    });
    if (found == entries.end()) return {};
    spelling.append(spelling.empty() ? "" : "/").append(*found);
  } while (ascii::take(name, '/'));
  return spelling;
}

Place::Instant to_time_point(int64_t instant) {
  const int64_t seconds = floor_divide(instant, kMicrosPerSecond) + kUnixEpochDays * 86'400;
  return Place::Instant(cctz::seconds(seconds));
}

ZoneState state_at(const cctz::time_zone& zone, Place::Instant instant) {
  const cctz::time_zone::absolute_lookup found = zone.lookup(instant);
  return {found.offset, found.is_dst, found.abbr};
}

void collect_meanings(Place& place) {
  std::map<std::string_view, int32_t> latest_offsets;
  Place::Instant instant = to_time_point(to_days({1800, 1, 1}) * kMicrosPerDay);
  cctz::time_zone::civil_transition transition;
  while (true) {
    const ZoneState state = state_at(place.zone, instant);
    const auto [latest, is_new] = latest_offsets.emplace(state.abbreviation, state.offset);
    if (is_new || latest->second != state.offset) place.meanings.emplace_back(instant, state);
    latest->second = state.offset;
    if (!place.zone.next_transition(instant, &transition)) return;
    instant = std::max(place.zone.lookup(transition.to).trans, instant + cctz::seconds(1));
  }
}

std::optional<Place> load_place(std::string_view name) {
  const std::optional<std::string> spelling = spell_zone_name(name);
  if (!spelling) return {};
  // Most names are links, and cctz keeps one copy of the rules for each path.
  char path[PATH_MAX];
  Place place{*spelling};
  if (realpath(fmt::format("{}{}", kZoneDirectory, *spelling).c_str(), path) == nullptr ||
      !cctz::load_time_zone(path, &place.zone)) {
    return {};
  }
  collect_meanings(place);
  return place;
}

void collect_places(const std::string& name, std::vector<const Place*>& places) {
  constexpr int kDeepestFolder = 3;  // Links could form a cycle.
  const std::vector<std::string> entries = zone_folder_entries(name);
  if (const Place* place = entries.empty() ? find_place(name) : nullptr) places.push_back(place);
  if (std::ranges::count(name, '/') > kDeepestFolder) return;
  for (const std::string& entry : entries)
    collect_places(name.empty() ? entry : fmt::format("{}/{}", name, entry), places);
}

/// Loading takes locks inside cctz, so a fork waits for it. Using a loaded zone takes none.
std::mutex zone_loading;
[[maybe_unused]] const int kZoneForkHandlers = pthread_atfork(
    [] { zone_loading.lock(); }, [] { zone_loading.unlock(); }, [] { zone_loading.unlock(); });
std::map<std::string, Place> loaded_places;

}  // namespace

const Place* find_place(std::string_view name) {
  if (name.size() > NAME_MAX) return nullptr;
  const std::string key = ascii::lowered(name);
  const std::lock_guard lock(zone_loading);
  if (const auto found = loaded_places.find(key); found != loaded_places.end())
    return &found->second;
  std::optional<Place> place = load_place(name);
  return place ? &(loaded_places[key] = *std::move(place)) : nullptr;
}

std::vector<const Place*> all_places() {
  std::vector<const Place*> places;
  collect_places("", places);
  std::ranges::sort(places, {}, &Place::name);
  return places;
}

const std::string& name_of(const Place& place) { return place.name; }

ZoneState state_at(const Place& place, int64_t instant) {
  return state_at(place.zone, to_time_point(instant));
}

int32_t offset_of_local(const Place& place, int64_t local) {
  const Place::Instant as_if_utc = to_time_point(local);
  const auto found = place.zone.lookup(cctz::civil_second() + as_if_utc.time_since_epoch().count());
  return static_cast<int32_t>((as_if_utc - std::max(found.pre, found.post)).count());
}

bool has_one_offset(const Place& place) {
  return std::ranges::all_of(place.meanings, [&place](const auto& meaning) {
    return meaning.second.offset == place.meanings.front().second.offset;
  });
}

std::optional<ZoneState> meaning_at(const Place& place, std::string_view abbreviation,
                                    int64_t instant) {
  std::optional<ZoneState> meaning;
  for (const auto& [since, state] : place.meanings) {
    if (state.abbreviation == abbreviation && (!meaning || since <= to_time_point(instant)))
      meaning = state;
  }
  return meaning;
}

}  // namespace tine
