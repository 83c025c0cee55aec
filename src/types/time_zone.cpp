#include "types/time_zone.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/zone_abbreviations.hpp"
#include "types/zone_database.hpp"

namespace tine {
namespace {

/// Zones are asked for by name for each row, and a search takes a lock or even reads a directory.
class RecentZones {
 public:
  const TimeZone* find(std::string_view name) const {
    for (const Entry& entry : entries_) {
      if (entry.zone && name == std::string_view(entry.name, entry.size)) return &*entry.zone;
    }
    return nullptr;
  }

  void add(std::string_view name, const TimeZone& zone) {
    if (name.size() > sizeof Entry::name) return;
    Entry& entry = entries_[additions_++ % entries_.size()];
    entry.size = name.copy(entry.name, name.size());
    entry.zone = zone;
  }

 private:
  struct Entry {
    char name[sizeof Environment::time_zone] = {};
    size_t size = 0;
    std::optional<TimeZone> zone;
  };

  std::array<Entry, 4> entries_;
  size_t additions_ = 0;
};

constinit thread_local RecentZones recent_zones;

Error unknown_zone(std::string_view name) {
  return {sqlstate::kInvalidParameterValue, "time zone \"{}\" not recognized", name};
}

/// The seconds east in a setting that is a number of hours or an interval. They are infinite for an
/// interval that is no offset, which must not go on to be read as a POSIX zone.
std::optional<double> offset_in_setting(std::string_view setting) {
  if (ascii::take_ignoring_case(setting, "interval")) {
    setting = ascii::trim(setting);
    if (!ascii::take(setting, '\'') || !setting.ends_with('\'')) return HUGE_VAL;
    const Interval span =
        parse_interval(setting.substr(0, setting.size() - 1), IntervalFields::All);
    if (span.months != 0 || span.days != 0) return HUGE_VAL;
    return span.microseconds / kMicrosPerSecond;
  }
  ascii::take_while(setting, ascii::is_space);
  if (!setting.starts_with("+-")) ascii::take(setting, '+');
  double hours = 0;
  const auto [end, problem] = std::from_chars(setting.begin(), setting.end(), hours);
  if (problem != std::errc() || end != setting.end()) return {};
  return hours * 3600;
}

/// "<+05:30>-05:30".
std::string posix_name_of_offset(int32_t seconds_east) {
  ChargedString east;
  append_zone_offset(east, seconds_east);
  return fmt::format("<{}>{}{}", std::string_view(east), seconds_east < 0 ? '+' : '-',
                     std::string_view(east).substr(1));
}

}  // namespace

std::optional<TimeZone> TimeZone::find_unabbreviated(std::string_view name) {
  if (name == "UTC") return fixed(0);
  if (const TimeZone* recent = recent_zones.find(name)) return *recent;
  std::optional<TimeZone> zone;
  PosixZone::Names names;
  const std::optional<PosixZone> rules = PosixZone::parse(name, names);
  // EST5EDT and Etc/GMT-3 read as POSIX zones, but their files know more.
  const bool is_bare_offset = rules && !rules->daylight && name.find('/') == name.npos;
  if (const Place* place = is_bare_offset ? nullptr : find_place(name)) {
    zone = TimeZone(place);
  } else if (rules) {
    zone = TimeZone(*rules);
  }
  if (zone) recent_zones.add(name, *zone);
  return zone;
}

std::optional<TimeZone> TimeZone::find(std::string_view name) {
  if (const ZoneAbbreviation* abbreviation = find_zone_abbreviation(name)) return of(*abbreviation);
  return find_unabbreviated(name);
}

TimeZone TimeZone::named(std::string_view name) {
  if (const std::optional<TimeZone> zone = find(name)) return *zone;
  throw unknown_zone(name);
}

TimeZone TimeZone::of(const Environment& environment) {
  if (const std::optional<TimeZone> zone = find_unabbreviated(environment.time_zone)) return *zone;
  throw unknown_zone(environment.time_zone);
}

TimeZone TimeZone::of(const ZoneAbbreviation& abbreviation) {
  if (abbreviation.place.empty()) return fixed(abbreviation.minutes_east * 60);
  TimeZone zone = named(abbreviation.place);
  zone.abbreviation_ = &abbreviation;
  return zone;
}

int32_t TimeZone::offset_at(int64_t instant) const {
  if (place_ == nullptr) return rules_.offset_at(instant);
  const int32_t offset = state_at(*place_, instant).offset;
  if (abbreviation_ == nullptr) return offset;
  // The tz database has dropped most of these abbreviations. They then mean the place's own time.
  const std::optional<ZoneState> meaning = meaning_at(*place_, abbreviation_->name, instant);
  return meaning ? meaning->offset : offset_of_local(instant + offset * kMicrosPerSecond);
}

int32_t TimeZone::offset_of_local(int64_t local) const {
  if (place_ == nullptr) return rules_.offset_of_local(local);
  const int32_t offset = tine::offset_of_local(*place_, local);
  if (abbreviation_ == nullptr) return offset;
  const std::optional<ZoneState> meaning =
      meaning_at(*place_, abbreviation_->name, local - offset * kMicrosPerSecond);
  return meaning ? meaning->offset : offset;
}

bool TimeZone::is_daylight_at(int64_t instant) const {
  if (place_ == nullptr) return rules_.is_daylight_at(instant);
  const ZoneState state = state_at(*place_, instant);
  if (abbreviation_ == nullptr) return state.is_daylight;
  return meaning_at(*place_, abbreviation_->name, instant).value_or(state).is_daylight;
}

bool TimeZone::is_fixed() const { return place_ ? has_one_offset(*place_) : !rules_.daylight; }

int64_t TimeZone::to_local(int64_t instant) const {
  if (!is_finite_timestamp(instant)) return instant;
  return instant + offset_at(instant) * kMicrosPerSecond;
}

int64_t TimeZone::to_instant(int64_t local) const {
  if (!is_finite_timestamp(local)) return local;
  return checked_timestamp(__int128{local} - offset_of_local(local) * kMicrosPerSecond);
}

std::string zone_abbreviation_at(const Environment& environment, int64_t instant) {
  const TimeZone zone = TimeZone::of(environment);
  if (zone.place_ != nullptr) return std::string(state_at(*zone.place_, instant).abbreviation);
  PosixZone::Names names{.standard = "UTC"};
  PosixZone::parse(environment.time_zone, names);
  return std::string(zone.is_daylight_at(instant) ? names.daylight : names.standard);
}

std::optional<std::string> canonical_time_zone(std::string_view setting) {
  if (const std::optional<double> seconds = offset_in_setting(setting)) {
    if (!(std::abs(*seconds) < 7 * 86'400)) return {};
    return posix_name_of_offset(static_cast<int32_t>(*seconds));
  }
  if (setting.size() >= sizeof Environment::time_zone) return {};
  if (ascii::equal_ignoring_case(setting, "UTC")) return "UTC";
  if (const Place* place = find_place(setting)) return name_of(*place);
  if (TimeZone::find_unabbreviated(setting)) return ascii::uppered(setting);
  return {};
}

}  // namespace tine
