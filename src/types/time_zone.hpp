#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "types/environment.hpp"
#include "types/posix_zone.hpp"

namespace tine {

struct Place;
struct ZoneAbbreviation;

/// The rules of a place, of an abbreviation or of a POSIX zone, or a fixed offset. Cheap to copy,
/// and safe to use in a snapshot process.
class TimeZone {
 public:
  /// An abbreviation such as "PST", or else what find_unabbreviated() takes.
  static std::optional<TimeZone> find(std::string_view name);
  /// A name of the tz database in any letter case, or a POSIX zone such as "UTC+3" or "+03:00",
  /// which counts westwards.
  static std::optional<TimeZone> find_unabbreviated(std::string_view name);
  /// Throws 22023 if find() finds nothing.
  static TimeZone named(std::string_view name);
  /// The session's zone.
  static TimeZone of(const Environment& environment);
  static TimeZone of(const ZoneAbbreviation& abbreviation);
  static constexpr TimeZone fixed(int32_t seconds_east) {
    return TimeZone(PosixZone{seconds_east});
  }

  /// Seconds east of UTC at an instant.
  int32_t offset_at(int64_t instant) const;
  bool is_daylight_at(int64_t instant) const;
  /// Whether the offset is the same at all times.
  bool is_fixed() const;
  /// For an abbreviation that changed over time, its place with summer time and all; else itself.
  TimeZone whole_zone() const { return place_ ? TimeZone(place_) : *this; }

  /// From timestamptz to timestamp, and back. A local time that a transition skips takes the
  /// offset before it, and one that it repeats takes the offset after it.
  int64_t to_local(int64_t instant) const;
  int64_t to_instant(int64_t local) const;

 private:
  friend std::string zone_abbreviation_at(const Environment& environment, int64_t instant);

  explicit constexpr TimeZone(const PosixZone& rules) : rules_(rules) {}
  explicit TimeZone(const Place* place) : place_(place) {}

  int32_t offset_of_local(int64_t local) const;

  const Place* place_ = nullptr;
  const ZoneAbbreviation* abbreviation_ = nullptr;  ///< One whose meaning the place decides.
  PosixZone rules_;                                 ///< If there is no place.
};

/// What the session's zone is called at an instant: "CEST".
std::string zone_abbreviation_at(const Environment& environment, int64_t instant);

/// What `SET TimeZone` stores in Environment::time_zone and reports: "europe/berlin" becomes
/// "Europe/Berlin", and a number of hours or "INTERVAL '2:00'" counts eastwards. Nothing if there
/// is no such zone.
std::optional<std::string> canonical_time_zone(std::string_view setting);

}  // namespace tine
