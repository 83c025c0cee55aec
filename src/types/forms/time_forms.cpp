#include "types/calendar.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/forms/forms.hpp"
#include "types/forms/wire.hpp"
#include "types/modifiers.hpp"

namespace tine {
namespace {

Datum parse_moment(Type type, std::string_view text, Scratch&, const Environment& environment) {
  return fit_time(type, Datum::of_int(parse_datetime(type.id, text, environment)));
}

Datum take_binary_timestamp(Type type, std::string_view& rest, Scratch&) {
  const auto time = take_wire<int64_t>(rest);
  return fit_time(type, Datum::of_int(is_finite_timestamp(time) ? checked_timestamp(time) : time));
}

void append_binary_microseconds(ChargedString& out, Type, const Datum& value) {
  append_big_endian(out, value.integer);
}

}  // namespace

constinit const Forms kDateForms = {
    parse_moment,
    [](ChargedString& out, Type, const Datum& value, const Environment&) {
      append_date(out, value.integer);
    },
    [](Type, std::string_view& rest, Scratch&) {
      const auto date = take_wire<int32_t>(rest);
      return Datum::of_int(is_finite_date(date) ? checked_date(date) : date);
    },
    [](ChargedString& out, Type, const Datum& value) {
      append_big_endian(out, static_cast<int32_t>(value.integer));
    },
};

constinit const Forms kTimeForms = {
    parse_moment,
    [](ChargedString& out, Type, const Datum& value, const Environment&) {
      append_time(out, value.integer);
    },
    [](Type type, std::string_view& rest, Scratch&) {
      const auto time = take_wire<int64_t>(rest);
      if (time < 0 || time > kMicrosPerDay)
        throw Error(sqlstate::kDatetimeFieldOverflow, "time out of range");
      return fit_time(type, Datum::of_int(time));
    },
    append_binary_microseconds,
};

constinit const Forms kTimestampForms = {
    parse_moment,
    [](ChargedString& out, Type, const Datum& value, const Environment&) {
      append_timestamp(out, value.integer);
    },
    take_binary_timestamp,
    append_binary_microseconds,
};

constinit const Forms kTimestampTzForms = {
    parse_moment,
    [](ChargedString& out, Type, const Datum& value, const Environment& environment) {
      append_timestamptz(out, value.integer, TimeZone::of(environment));
    },
    take_binary_timestamp,
    append_binary_microseconds,
};

constinit const Forms kIntervalForms = {
    [](Type type, std::string_view text, Scratch&, const Environment&) {
      const auto fields = static_cast<IntervalFields>(type.precision);
      return fit_time(type, Datum::of_interval(parse_interval(text, fields)));
    },
    [](ChargedString& out, Type, const Datum& value, const Environment&) {
      append_interval(out, value.interval);
    },
    [](Type type, std::string_view& rest, Scratch&) {
      return fit_time(type, Datum::of_interval({take_wire<int64_t>(rest), take_wire<int32_t>(rest),
                                                take_wire<int32_t>(rest)}));
    },
    [](ChargedString& out, Type, const Datum& value) {
      append_big_endian(out, value.interval.microseconds);
      append_big_endian(out, value.interval.days);
      append_big_endian(out, value.interval.months);
    },
};

}  // namespace tine
