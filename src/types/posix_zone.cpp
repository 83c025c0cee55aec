#include "types/posix_zone.hpp"

#include <algorithm>
#include <charconv>

#include "types/ascii.hpp"
#include "types/calendar.hpp"

namespace tine {
namespace {

/// Reads on after a flaw, and remembers it.
class PosixZoneReader {
 public:
  explicit PosixZoneReader(std::string_view text) : rest_(text) {}

  std::optional<PosixZone> read(PosixZone::Names& names) {
    PosixZone zone;
    names.standard = take_name();
    zone.standard_offset = -take_time();
    if (!rest_.empty()) {
      names.daylight = take_name();
      is_valid_ &= !names.daylight.empty();
      zone.daylight = take_daylight(zone.standard_offset);
    }
    return is_valid_ && rest_.empty() ? std::optional(zone) : std::nullopt;
  }

 private:
  void expect(char c) { is_valid_ &= ascii::take(rest_, c); }

  std::string_view take_name() {
    if (!ascii::take(rest_, '<')) {
      return ascii::take_while(
          rest_, [](char c) { return !ascii::is_digit(c) && c != ',' && c != '-' && c != '+'; });
    }
    const std::string_view name = ascii::take_while(rest_, [](char c) { return c != '>'; });
    expect('>');
    return name;
  }

  int32_t take_number(int32_t least, int32_t most) {
    const std::string_view digits = ascii::take_while(rest_, ascii::is_digit);
    int32_t number = -1;
    std::from_chars(digits.begin(), digits.end(), number);
    is_valid_ &= number >= least && number <= most;
    return std::clamp(number, least, most);
  }

  /// In seconds, from [+-]hours[:minutes[:seconds]].
  int32_t take_time() {
    const bool negative = ascii::take_sign(rest_);
    int32_t seconds = take_number(0, 7 * 24 - 1) * 3600;
    if (ascii::take(rest_, ':')) {
      seconds += take_number(0, 59) * 60;
      if (ascii::take(rest_, ':')) seconds += take_number(0, 60);
    }
    return negative ? -seconds : seconds;
  }

  PosixZone::Daylight take_daylight(int32_t standard_offset) {
    PosixZone::Daylight daylight{standard_offset + 3600};
    if (!rest_.empty() && rest_[0] != ',' && rest_[0] != ';') daylight.offset = -take_time();
    if (!ascii::take(rest_, ',') && !ascii::take(rest_, ';')) return daylight;
    daylight.start = take_change();
    expect(',');
    daylight.end = take_change();
    return daylight;
  }

  PosixZone::Change take_change() {
    using Kind = PosixZone::Change::Kind;
    PosixZone::Change change;
    if (ascii::take_ignoring_case(rest_, "M")) {
      change.month = take_number(1, 12);
      expect('.');
      change.week = take_number(1, 5);
      expect('.');
      change.day = take_number(0, 6);
    } else {
      change.kind = ascii::take_ignoring_case(rest_, "J") ? Kind::DayOfCommonYear : Kind::DayOfYear;
      change.day = take_number(change.kind == Kind::DayOfCommonYear, 365);
    }
    if (ascii::take(rest_, '/')) change.seconds = take_time();
    return change;
  }

  std::string_view rest_;
  bool is_valid_ = true;
};

}  // namespace

std::optional<PosixZone> PosixZone::parse(std::string_view text, Names& names) {
  return PosixZoneReader(text).read(names);
}

int64_t PosixZone::Change::local_time_in(int64_t year) const {
  int64_t date = to_days({year, 1, 1}) + day;
  if (kind == Kind::DayOfCommonYear) date -= day < 60 || !is_leap_year(year);
  if (kind == Kind::Weekday) {
    const int64_t first = to_days({year, month, 1});
    date = first + floor_modulo(day - day_of_week(first), 7) + 7 * (week - 1);
    if (date >= first + days_in_month(year, month)) date -= 7;
  }
  return date * 86'400 + seconds;
}

bool PosixZone::is_daylight_at(int64_t instant) const {
  if (!daylight) return false;
  const int64_t now = floor_divide(instant, kMicrosPerSecond);
  // A year's change can fall up to two weeks outside that year.
  const auto latest = [now](const Change& change, int32_t offset_before) {
    int64_t year = to_civil(floor_divide(now, 86'400)).year + 1;
    while (change.local_time_in(year) - offset_before > now) --year;
    return change.local_time_in(year) - offset_before;
  };
  return latest(daylight->start, standard_offset) >= latest(daylight->end, daylight->offset);
}

int32_t PosixZone::offset_of_local(int64_t local) const {
  if (!daylight) return standard_offset;
  const auto [smaller, larger] = std::minmax(standard_offset, daylight->offset);
  const auto fits = [&](int32_t offset) {
    return offset_at(local - offset * kMicrosPerSecond) == offset;
  };
  return fits(larger) && !fits(smaller) ? larger : smaller;
}

}  // namespace tine
