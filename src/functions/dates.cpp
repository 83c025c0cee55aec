// Truncating, binning, constructing and converting dates and times.

#include <algorithm>
#include <cmath>
#include <utility>

#include "functions/library.hpp"
#include "functions/moments.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/compare.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/interval.hpp"

namespace tine::functions {
namespace {

int64_t truncate_local(TimeUnit unit, int64_t local) {
  if (unit <= TimeUnit::Day) return local - floor_modulo(local, microseconds_in(unit));
  const int64_t day = floor_divide(local, kMicrosPerDay);
  if (unit == TimeUnit::Week) return monday_of(day) * kMicrosPerDay;
  // Centuries and millennia begin with a year that ends in 1.
  const CivilDate date = to_civil(day);
  const int64_t first_year = unit >= TimeUnit::Century;
  int64_t months = (date.year - first_year) * 12 + date.month - 1;
  months -= floor_modulo(months, months_in(unit));
  const int month = static_cast<int>(floor_modulo(months, 12)) + 1;
  return to_days({floor_divide(months, 12) + first_year, month, 1}) * kMicrosPerDay;
}

TimeUnit truncation_unit(const Call& call) {
  const TimeUnit unit = unit_named(call.text(0), call.result);
  if (unit >= TimeUnit::Zone) throw unsupported_unit(unit, call.result);
  if (unit > TimeUnit::Millennium) throw unknown_unit(call.text(0), call.result);
  return unit;
}

Datum truncate_timestamp(const Call& call) {
  const TimeUnit unit = truncation_unit(call);
  const int64_t instant = call[1].integer;
  if (!is_finite_timestamp(instant)) return call[1];
  const TimeZone zone =
      call.size() == 3 ? TimeZone::named(call.text(2)).whole_zone() : zone_for(call.result, call);
  const int64_t local = zone.to_local(instant);
  const int64_t truncated = truncate_local(unit, local);
  // Within a day the offset stays, so that the two hours of a repeated one stay apart.
  return Datum::of_int(unit < TimeUnit::Day ? instant - (local - truncated)
                                            : zone.to_instant(truncated));
}

Datum truncate_interval(const Call& call) {
  const TimeUnit unit = truncation_unit(call);
  if (unit == TimeUnit::Week) throw unsupported_unit(unit, call.result);
  Interval value = call[1].interval;
  value.microseconds -=
      unit < TimeUnit::Day ? value.microseconds % microseconds_in(unit) : value.microseconds;
  if (unit >= TimeUnit::Month)
    value = {0, 0, static_cast<int32_t>(value.months - value.months % months_in(unit))};
  return Datum::of_interval(value);
}

Datum bin_timestamp(const Call& call) {
  if (!is_finite_timestamp(call[1].integer)) return call[1];
  if (!is_finite_timestamp(call[2].integer))
    throw Error(sqlstate::kDatetimeFieldOverflow, "origin out of range");
  if (call[0].interval.months != 0)
    throw not_supported("binning into intervals with months or years");
  const __int128 stride = interval_span(call[0].interval);
  if (stride <= 0)
    throw Error(sqlstate::kDatetimeFieldOverflow, "stride must be greater than zero");
  const __int128 into_bin = (__int128{call[1].integer} - call[2].integer) % stride;
  return Datum::of_int(checked_timestamp(call[1].integer - into_bin - (into_bin < 0 ? stride : 0)));
}

/// Subtracts field by field, and borrows days from the month of the earlier moment.
Interval age_between(int64_t later, int64_t earlier) {
  if (!is_finite_timestamp(later) || !is_finite_timestamp(earlier)) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "timestamp out of range");
  }
  if (later < earlier) return negate(age_between(earlier, later));
  const CivilDate to = to_civil(date_of_timestamp(later));
  const CivilDate from = to_civil(date_of_timestamp(earlier));
  const int64_t time = floor_modulo(later, kMicrosPerDay) - floor_modulo(earlier, kMicrosPerDay);
  const int days = to.day - from.day - (time < 0);
  return checked_interval((to.year - from.year) * 12 + to.month - from.month - (days < 0),
                          days < 0 ? days + days_in_month(from.year, from.month) : days,
                          floor_modulo(time, kMicrosPerDay));
}

Datum age(const Call& call) {
  const TimeZone zone = zone_for(call.types[0], call);
  const int64_t earlier = zone.to_local(call.arguments.back().integer);
  if (call.size() == 2)
    return Datum::of_interval(age_between(zone.to_local(call[0].integer), earlier));
  const int64_t now = TimeZone::of(call.environment).to_local(call.environment.transaction_time);
  return Datum::of_interval(age_between(truncate_local(TimeUnit::Day, now), earlier));
}

/// Moves whole `unit`s from `small` to `large`, and gives both one sign.
void carry(__int128& large, __int128& small, __int128 unit) {
  const __int128 total = large * unit + small;
  large = total / unit;
  small = total % unit;
}

template <bool kHours, bool kDays>
Datum justify(const Call& call) {
  __int128 months = call[0].interval.months;
  __int128 days = call[0].interval.days;
  __int128 time = call[0].interval.microseconds;
  if (kHours && kDays) days += std::exchange(months, 0) * 30;
  if (kHours) carry(days, time, kMicrosPerDay);
  if (kDays) carry(months, days, 30);
  return Datum::of_interval(checked_interval(months, days, time));
}

int64_t date_from_fields(const Call& call) {
  const int64_t year = call[0].integer + (call[0].integer < 0);
  const int64_t month = call[1].integer;
  const int64_t day = call[2].integer;
  if (call[0].integer == 0 || month < 1 || month > 12 || day < 1 ||
      day > days_in_month(year, static_cast<int>(month))) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "date field value out of range: {}-{:02}-{:02}",
                year, month, day);
  }
  return checked_date(to_days({year, static_cast<int>(month), static_cast<int>(day)}));
}

int64_t time_from_fields(Row fields) {
  const int64_t hour = fields[0].integer;
  const int64_t minute = fields[1].integer;
  const double second = fields[2].double_precision;
  if (hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second <= 60) {
    const int64_t time = (hour * 60 + minute) * kMicrosPerMinute + std::llrint(second * 1e6);
    if (time <= kMicrosPerDay) return time;
  }
  throw Error(sqlstate::kDatetimeFieldOverflow, "time field value out of range: {}:{:02}:{:02}",
              hour, minute, second);
}

/// Unlike AT TIME ZONE, make_timestamptz() takes a bare offset as ISO 8601 means it.
TimeZone zone_or_iso_offset(std::string_view name) {
  if (name.substr(0, 1).find_first_of("+-0123456789") != 0) return TimeZone::named(name);
  if (ascii::is_digit(name[0])) {
    throw Error(sqlstate::kInvalidParameterValue,
                "invalid input syntax for type numeric time zone: \"{}\"", name)
        .with_hint("Begin an offset with + or -.");
  }
  std::string_view rest = name;
  const std::optional<ZoneOffset> offset = take_zone_offset(rest);
  if (offset && !offset->is_in_range)
    throw Error(sqlstate::kInvalidParameterValue, "numeric time zone \"{}\" out of range", name);
  return offset && rest.empty() ? TimeZone::fixed(offset->seconds_east) : TimeZone::named(name);
}

Datum make_timestamp(const Call& call) {
  const int64_t local =
      timestamp_of_date(date_from_fields(call)) + time_from_fields(call.arguments.subspan(3));
  const TimeZone zone =
      call.size() == 7 ? zone_or_iso_offset(call.text(6)) : zone_for(call.result, call);
  return Datum::of_int(zone.to_instant(local));
}

/// What is too large, or not a number, becomes a count that no timestamp or interval holds.
__int128 rounded_microseconds(double seconds) {
  return static_cast<__int128>(std::abs(seconds) < 1e20 ? std::rint(seconds * 1e6) : 1e26);
}

Datum make_interval(const Call& call) {
  const auto field = [&call](size_t i) { return i < call.size() ? __int128{call[i].integer} : 0; };
  const __int128 seconds = call.size() == 7 ? rounded_microseconds(call[6].double_precision) : 0;
  return Datum::of_interval(
      checked_interval(field(0) * 12 + field(1), field(2) * 7 + field(3),
                       (field(4) * 60 + field(5)) * kMicrosPerMinute + seconds));
}

Datum from_unix_time(const Call& call) {
  const double seconds = call[0].double_precision;
  if (std::isinf(seconds))
    return Datum::of_int(seconds < 0 ? kTimestampMinusInfinity : kTimestampInfinity);
  return Datum::of_int(checked_timestamp(rounded_microseconds(seconds - kUnixEpochDays * 86'400)));
}

Datum at_named_zone(const Call& call) {
  const TimeZone zone = TimeZone::named(call.text(0));
  if (!is_finite_timestamp(call[1].integer)) return call[1];
  return Datum::of_int(call.result == kTimestamp ? checked_timestamp(zone.to_local(call[1].integer))
                                                 : zone.to_instant(call[1].integer));
}

/// The interval may be longer than any zone's offset. Its fraction of a second is dropped.
Datum at_offset(const Call& call) {
  if (!is_finite_timestamp(call[1].integer)) return call[1];
  const Interval& offset = call[0].interval;
  if (offset.months != 0 || offset.days != 0) {
    throw Error(sqlstate::kInvalidParameterValue,
                "interval time zone must not include months or days");
  }
  const __int128 east = offset.microseconds / kMicrosPerSecond * kMicrosPerSecond;
  return Datum::of_int(
      checked_timestamp(call[1].integer + (call.result == kTimestamp ? east : -east)));
}

/// Periods are half open, and each may be given in either order or as a start and a length.
Datum periods_overlap(const Call& call) {
  struct Period {
    Datum start;
    Datum end;
  };
  const auto period = [&call](size_t i) {
    Period given{call[i], call[i + 1]};
    if (call.types[i + 1] == kInterval && !given.end.is_null) {
      given.end = given.start.is_null
                      ? given.start
                      : Datum::of_int(add_interval(given.start.integer, given.end.interval,
                                                   zone_for(call.types[i], call)));
    }
    const bool reversed =
        given.start.is_null || (!given.end.is_null && given.end.integer < given.start.integer);
    return reversed ? Period{given.end, given.start} : given;
  };
  Period first = period(0);
  Period second = period(2);
  if (first.start.is_null || second.start.is_null) return Datum::null();
  if (second.start.integer < first.start.integer) std::swap(first, second);
  const bool same_start = first.start.integer == second.start.integer;
  if (!same_start && !first.end.is_null && second.start.integer < first.end.integer)
    return Datum::of_bool(true);
  return first.end.is_null || second.end.is_null ? Datum::null() : Datum::of_bool(same_start);
}

void add_timestamp_functions(Library& library, Type type) {
  const Volatility volatility = volatility_for(type);
  library.add("date_trunc", {kText, type}, type, truncate_timestamp)
      .volatility(volatility)
      .intrinsic(Intrinsic::DateTrunc);
  library.add("date_bin", {kInterval, type, type}, type, bin_timestamp);
  library.add("age", {type, type}, kInterval, age).volatility(volatility);
  library.add("age", {type}, kInterval, age).stable();
  library.add("isfinite", {type}, kBool, [](const Call& call) {
    return Datum::of_bool(is_finite_timestamp(call[0].integer));
  });
  const Type other = type == kTimestamp ? kTimestampTz : kTimestamp;
  library.add("timezone", {kText, type}, other, at_named_zone);
  library.add("timezone", {kInterval, type}, other, at_offset);
  for (const Type first_end : {type, kInterval}) {
    for (const Type second_end : {type, kInterval}) {
      library.add("overlaps", {type, first_end, type, second_end}, kBool, periods_overlap)
          .volatility(volatility)
          .takes_null();
    }
  }
}

void add_date_constructors(Library& library) {
  library.add("make_date", {kInt4, kInt4, kInt4}, kDate,
              [](const Call& call) { return Datum::of_int(date_from_fields(call)); });
  library.add("make_time", {kInt4, kInt4, kFloat8}, kTime,
              [](const Call& call) { return Datum::of_int(time_from_fields(call.arguments)); });
  std::vector<TypePattern> fields = {kInt4, kInt4, kInt4, kInt4, kInt4, kFloat8};
  library.add("make_timestamp", fields, kTimestamp, make_timestamp);
  library.add("make_timestamptz", fields, kTimestampTz, make_timestamp).stable();
  fields.emplace_back(kText);
  library.add("make_timestamptz", fields, kTimestampTz, make_timestamp);

  fields = {kInt4, kInt4, kInt4, kInt4, kInt4, kInt4, kFloat8};
  for (; !fields.empty(); fields.pop_back())
    library.add("make_interval", fields, kInterval, make_interval);
  library.add("to_timestamp", {kFloat8}, kTimestampTz, from_unix_time);
}

}  // namespace

void add_dates(Library& library) {
  add_timestamp_functions(library, kTimestamp);
  add_timestamp_functions(library, kTimestampTz);
  add_date_constructors(library);
  library.add("date_trunc", {kText, kTimestampTz, kText}, kTimestampTz, truncate_timestamp);
  library.add("date_trunc", {kText, kInterval}, kInterval, truncate_interval);
  library.add("overlaps", {kTime, kTime, kTime, kTime}, kBool, periods_overlap).takes_null();
  library.add("isfinite", {kDate}, kBool,
              [](const Call& call) { return Datum::of_bool(is_finite_date(call[0].integer)); });
  library.add("isfinite", {kInterval}, kBool, [](const Call&) { return Datum::of_bool(true); });
  library.add("justify_hours", {kInterval}, kInterval, justify<true, false>);
  library.add("justify_days", {kInterval}, kInterval, justify<false, true>);
  library.add("justify_interval", {kInterval}, kInterval, justify<true, true>);
}

}  // namespace tine::functions
