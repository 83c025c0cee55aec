#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "types/environment.hpp"

namespace tine {

/// The rules of a place, or a fixed offset. Cheap to copy, and safe to use in a snapshot process.
class TimeZone {
 public:
  struct Rules;

  /// A name of the tz database in any letter case, an abbreviation such as "PST", or a POSIX
  /// offset such as "UTC+3" or "+03:00", which counts westwards.
  static std::optional<TimeZone> find(std::string_view name);
  /// Throws 22023 if there is no such zone.
  static TimeZone named(std::string_view name);
  /// The session's zone.
  static TimeZone of(const Environment& environment);
  static TimeZone fixed(int32_t seconds_east) { return {nullptr, seconds_east}; }

  /// Seconds east of UTC at an instant.
  int32_t offset_at(int64_t instant) const;
  std::string abbreviation_at(int64_t instant) const;

  /// From timestamptz to timestamp, and back. A local time that a transition skips takes the
  /// offset before it, and one that it repeats takes the offset after it.
  int64_t to_local(int64_t instant) const;
  int64_t to_instant(int64_t local) const;

 private:
  static std::optional<TimeZone> find_place_or_offset(std::string_view name);

  TimeZone(const Rules* rules, int32_t offset) : rules_(rules), offset_(offset) {}

  const Rules* rules_;
  int32_t offset_;
};

/// What `SET TimeZone` stores in Environment::time_zone and reports: "europe/berlin" becomes
/// "Europe/Berlin", and a number counts hours east. Nothing if there is no such zone.
std::optional<std::string> canonical_time_zone(std::string_view setting);

}  // namespace tine
