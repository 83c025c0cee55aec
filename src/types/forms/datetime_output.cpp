#include <cstdlib>

#include "types/calendar.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/forms/number_text.hpp"

namespace tine {
namespace {

void append_two_digits(ChargedString& out, char before, uint64_t value) {
  const char text[] = {before, static_cast<char>('0' + value / 10),
                       static_cast<char>('0' + value % 10)};
  out.append(text, sizeof text);
}

void append_day(ChargedString& out, const CivilDate& date) {
  append_integer(out, std::abs(signed_year(date.year)), 4);
  append_two_digits(out, '-', date.month);
  append_two_digits(out, '-', date.day);
}

void append_clock(ChargedString& out, uint64_t microseconds) {
  append_integer(out, static_cast<int64_t>(microseconds / kMicrosPerHour), 2);
  append_two_digits(out, ':', microseconds / kMicrosPerMinute % 60);
  append_two_digits(out, ':', microseconds / kMicrosPerSecond % 60);
  if (microseconds % kMicrosPerSecond == 0) return;
  out += '.';
  append_integer(out, static_cast<int64_t>(microseconds % kMicrosPerSecond), 6);
  while (out.back() == '0') out.pop_back();
}

void append_infinity(ChargedString& out, int64_t sign) {
  out += sign < 0 ? "-infinity" : "infinity";
}

void append_moment(ChargedString& out, int64_t timestamp, const TimeZone* zone) {
  if (!is_finite_timestamp(timestamp)) return append_infinity(out, timestamp);
  const int32_t offset = zone ? zone->offset_at(timestamp) : 0;
  const int64_t local = timestamp + offset * kMicrosPerSecond;
  const CivilDate date = to_civil(floor_divide(local, kMicrosPerDay));
  append_day(out, date);
  out += ' ';
  append_clock(out, floor_modulo(local, kMicrosPerDay));
  if (zone) append_zone_offset(out, offset);
  if (date.year <= 0) out += " BC";
}

}  // namespace

void append_date(ChargedString& out, int64_t date) {
  if (!is_finite_date(date)) return append_infinity(out, date);
  const CivilDate civil = to_civil(date);
  append_day(out, civil);
  if (civil.year <= 0) out += " BC";
}

void append_time(ChargedString& out, int64_t time) { append_clock(out, time); }

void append_timestamp(ChargedString& out, int64_t timestamp) {
  append_moment(out, timestamp, nullptr);
}

void append_timestamptz(ChargedString& out, int64_t instant, const TimeZone& zone) {
  append_moment(out, instant, &zone);
}

void append_zone_offset(ChargedString& out, int32_t seconds_east) {
  const int32_t seconds = std::abs(seconds_east);
  out += seconds_east < 0 ? '-' : '+';
  append_integer(out, seconds / 3600, 2);
  if (seconds % 3600 != 0) append_two_digits(out, ':', seconds / 60 % 60);
  if (seconds % 60 != 0) append_two_digits(out, ':', seconds % 60);
}

void append_interval(ChargedString& out, const Interval& value) {
  int64_t previous = 0;
  // A field that follows a negative one always has a sign.
  const auto begin_field = [&](int64_t count) {
    if (previous != 0) out += ' ';
    if (previous < 0 && count > 0) out += '+';
    previous = count;
  };
  const std::pair<int32_t, std::string_view> fields[] = {
      {value.months / 12, " year"}, {value.months % 12, " mon"}, {value.days, " day"}};
  for (const auto& [count, unit] : fields) {
    if (count == 0) continue;
    begin_field(count);
    append_integer(out, count);
    out.append(unit).append(count == 1 ? "" : "s");
  }
  if (value.microseconds == 0 && previous != 0) return;
  begin_field(value.microseconds);
  const auto bits = static_cast<uint64_t>(value.microseconds);
  if (value.microseconds < 0) out += '-';
  append_clock(out, value.microseconds < 0 ? -bits : bits);
}

}  // namespace tine
