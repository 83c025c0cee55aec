#include "types/time_zone.hpp"

#include <cctz/time_zone.h>
#include <dirent.h>
#include <pthread.h>

#include <charconv>
#include <climits>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"

namespace tine {

struct TimeZone::Rules {
  std::string name;
  cctz::time_zone zone;
};

namespace {

constexpr std::string_view kZoneDirectory = "/usr/share/zoneinfo";

/// In minutes east of UTC.
constexpr std::pair<std::string_view, int> kZoneAbbreviations[] = {
    {"utc", 0},    {"ut", 0},      {"gmt", 0},     {"z", 0},      {"zulu", 0},   {"wet", 0},
    {"bst", 60},   {"cet", 60},    {"met", 60},    {"cest", 120}, {"eet", 120},  {"ist", 120},
    {"sast", 120}, {"eest", 180},  {"msk", 180},   {"hkt", 480},  {"sgt", 480},  {"awst", 480},
    {"jst", 540},  {"kst", 540},   {"acst", 570},  {"aest", 600}, {"aedt", 660}, {"nzst", 720},
    {"nzdt", 780}, {"brt", -180},  {"adt", -180},  {"nst", -210}, {"ast", -240}, {"edt", -240},
    {"est", -300}, {"cdt", -300},  {"cst", -360},  {"mdt", -360}, {"mst", -420}, {"pdt", -420},
    {"pst", -480}, {"akdt", -480}, {"akst", -540}, {"hst", -600}};

/// The spelling under which the tz database has `name`. Going by directory listings also keeps a
/// name from reaching any file outside it.
std::optional<std::string> spell_zone_name(std::string_view name) {
  std::string path(kZoneDirectory);
  do {
    const std::string_view part = ascii::take_while(name, [](char c) { return c != '/'; });
    const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(path.c_str()), closedir);
    if (!directory || part.starts_with('.')) return {};
    const dirent* entry = readdir(directory.get());
    while (entry && !ascii::equal_ignoring_case(entry->d_name, part)) {
      entry = readdir(directory.get());
    }
    if (!entry) return {};
    path.append("/").append(entry->d_name);
  } while (ascii::take(name, '/'));
  return path.substr(kZoneDirectory.size() + 1);
}

/// Loading takes locks inside cctz, so a fork waits for it. Using a loaded zone takes none.
std::mutex zone_loading;
[[maybe_unused]] const int kZoneForkHandlers = pthread_atfork(
    [] { zone_loading.lock(); }, [] { zone_loading.unlock(); }, [] { zone_loading.unlock(); });
std::map<std::string, TimeZone::Rules> loaded_zones;

const TimeZone::Rules* load_zone(std::string_view name) {
  thread_local const TimeZone::Rules* latest = nullptr;
  if (latest && ascii::equal_ignoring_case(latest->name, name)) return latest;

  if (name.size() > PATH_MAX) return nullptr;
  const std::string key = ascii::lowered(name);
  const std::lock_guard lock(zone_loading);
  if (!loaded_zones.contains(key)) {
    const std::optional<std::string> spelling = spell_zone_name(name);
    cctz::time_zone zone;
    if (!spelling ||
        !cctz::load_time_zone(fmt::format("{}/{}", kZoneDirectory, *spelling), &zone)) {
      return nullptr;
    }
    loaded_zones[key] = {*spelling, zone};
  }
  return latest = &loaded_zones[key];
}

/// Seconds east, from "UTC+3", "<+03>-03" or "-03:30".
std::optional<int32_t> parse_posix_zone(std::string_view name) {
  if (ascii::take(name, '<')) {
    ascii::take_while(name, [](char c) { return c != '>'; });
    ascii::take(name, '>');
  }
  ascii::take_while(name, ascii::is_alpha);
  const bool east = ascii::take_sign(name);
  int32_t seconds = 0;
  for (int32_t unit = 3600; unit > 0; unit /= 60) {
    const std::string_view digits = ascii::take_while(name, ascii::is_digit);
    int32_t count = 0;
    if (std::from_chars(digits.begin(), digits.end(), count).ec != std::errc()) return {};
    if (count > (unit == 3600 ? 167 : 59)) return {};
    seconds += count * unit;
    if (!ascii::take(name, ':')) break;
  }
  if (!name.empty()) return {};
  return east ? seconds : -seconds;
}

std::string offset_text(int32_t seconds) {
  const int32_t minutes = std::abs(seconds) / 60;
  const std::string hours = fmt::format("{}{:02}", seconds < 0 ? '-' : '+', minutes / 60);
  return minutes % 60 == 0 ? hours : fmt::format("{}:{:02}", hours, minutes % 60);
}

cctz::time_point<cctz::seconds> to_time_point(int64_t instant) {
  const int64_t seconds = floor_divide(instant, kMicrosPerSecond) + kUnixEpochDays * 86'400;
  return cctz::time_point<cctz::seconds>(cctz::seconds(seconds));
}

Error unknown_zone(std::string_view name) {
  return {sqlstate::kInvalidParameterValue, "time zone \"{}\" not recognized", name};
}

}  // namespace

std::optional<TimeZone> TimeZone::find_place_or_offset(std::string_view name) {
  if (name == "UTC") return fixed(0);
  if (const std::optional<int32_t> offset = parse_posix_zone(name)) return fixed(*offset);
  if (const Rules* rules = load_zone(name)) return TimeZone(rules, 0);
  return {};
}

std::optional<TimeZone> TimeZone::find(std::string_view name) {
  for (const auto& [abbreviation, minutes] : kZoneAbbreviations) {
    if (ascii::equal_ignoring_case(name, abbreviation)) return fixed(minutes * 60);
  }
  return find_place_or_offset(name);
}

TimeZone TimeZone::named(std::string_view name) {
  if (const std::optional<TimeZone> zone = find(name)) return *zone;
  throw unknown_zone(name);
}

TimeZone TimeZone::of(const Environment& environment) {
  if (const std::optional<TimeZone> zone = find_place_or_offset(environment.time_zone))
    return *zone;
  throw unknown_zone(environment.time_zone);
}

int32_t TimeZone::offset_at(int64_t instant) const {
  return rules_ ? rules_->zone.lookup(to_time_point(instant)).offset : offset_;
}

std::string TimeZone::abbreviation_at(int64_t instant) const {
  if (rules_) return rules_->zone.lookup(to_time_point(instant)).abbr;
  return offset_ == 0 ? "UTC" : offset_text(offset_);
}

int64_t TimeZone::to_local(int64_t instant) const {
  if (!is_finite_timestamp(instant)) return instant;
  return instant + offset_at(instant) * kMicrosPerSecond;
}

int64_t TimeZone::to_instant(int64_t local) const {
  if (!is_finite_timestamp(local)) return local;
  int64_t offset = offset_;
  if (rules_) {
    const auto as_if_utc = to_time_point(local);
    const auto found =
        rules_->zone.lookup(cctz::civil_second() + as_if_utc.time_since_epoch().count());
    offset = (as_if_utc - std::max(found.pre, found.post)).count();
  }
  return checked_timestamp(__int128{local} - offset * kMicrosPerSecond);
}

std::optional<std::string> canonical_time_zone(std::string_view setting) {
  if (setting.size() >= sizeof Environment::time_zone) return {};
  if (ascii::equal_ignoring_case(setting, "UTC")) return "UTC";

  const std::string_view number = setting.substr(setting.starts_with('+'));
  double hours = 0;
  const auto [end, problem] = std::from_chars(number.begin(), number.end(), hours);
  if (problem == std::errc() && end == number.end() && std::abs(hours) < 168) {
    const auto seconds = static_cast<int32_t>(std::lround(hours * 60) * 60);
    return fmt::format("<{}>{}", offset_text(seconds), offset_text(-seconds));
  }
  if (parse_posix_zone(setting)) return ascii::uppered(setting);
  if (const TimeZone::Rules* rules = load_zone(setting)) return rules->name;
  return {};
}

}  // namespace tine
