#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace tine {

/// A time zone that is spelled out as in POSIX's TZ variable: "UTC+3", "<+0530>-05:30" or
/// "CET-1CEST,M3.5.0,M10.5.0/3". Its text counts hours westwards; offsets here are seconds east.
struct PosixZone {
  /// When in each year the clocks change.
  struct Change {
    enum class Kind : uint8_t {
      DayOfCommonYear,  ///< Jn: from 1, never counting February 29.
      DayOfYear,        ///< n: from 0.
      Weekday,          ///< Mm.w.d: in week 5 means the last.
    };

    /// In seconds since 2000, by the clocks before the change.
    int64_t local_time_in(int64_t year) const;

    Kind kind = Kind::Weekday;
    uint8_t month = 0;
    uint8_t week = 0;
    uint16_t day = 0;
    int32_t seconds = 2 * 3600;
  };

  struct Daylight {
    int32_t offset = 0;
    // Without rules of its own, a zone has those of the United States.
    Change start{.month = 3, .week = 2};
    Change end{.month = 11, .week = 1};
  };

  struct Names {
    std::string_view standard;
    std::string_view daylight;
  };

  /// `names` then point into `text`.
  static std::optional<PosixZone> parse(std::string_view text, Names& names);

  bool is_daylight_at(int64_t instant) const;
  int32_t offset_at(int64_t instant) const {
    return daylight && is_daylight_at(instant) ? daylight->offset : standard_offset;
  }
  /// Of the instants that a skipped or repeated local time could mean, takes the later.
  int32_t offset_of_local(int64_t local) const;

  int32_t standard_offset = 0;
  std::optional<Daylight> daylight;
};

}  // namespace tine
