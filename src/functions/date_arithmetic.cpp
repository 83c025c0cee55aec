// The operators of dates, times, timestamps and intervals.

#include "functions/library.hpp"
#include "functions/moments.hpp"
#include "types/calendar.hpp"
#include "types/decimal.hpp"
#include "types/interval.hpp"

namespace tine::functions {
namespace {

/// An operator with its operands the other way round.
template <Implementation kOperator>
Datum commuted(const Call& call) {
  const Datum arguments[] = {call[1], call[0]};
  const Type types[] = {call.types[1], call.types[0]};
  return kOperator({arguments, types, call.result, call.scratch, call.environment});
}

template <int kSign>
Interval signed_interval(const Call& call) {
  if (call.types[1].id == TypeId::Time) return {kSign * call[1].integer, 0, 0};
  return kSign > 0 ? call[1].interval : negate(call[1].interval);
}

template <int kSign>
Datum shift_date(const Call& call) {
  if (!is_finite_date(call[0].integer)) return call[0];
  return Datum::of_int(checked_date(call[0].integer + kSign * call[1].integer));
}

template <int kSign>
Datum shift_timestamp(const Call& call) {
  const bool is_date = call.types[0].id == TypeId::Date;
  const int64_t start = is_date ? timestamp_of_date(call[0].integer) : call[0].integer;
  return Datum::of_int(
      add_interval(start, signed_interval<kSign>(call), zone_for(call.result, call)));
}

template <int kSign>
Datum shift_time(const Call& call) {
  const int64_t shift = kSign * (call[1].interval.microseconds % kMicrosPerDay);
  return Datum::of_int(floor_modulo(call[0].integer + shift, kMicrosPerDay));
}

template <int kSign>
Datum shift_interval(const Call& call) {
  return Datum::of_interval(add(call[0].interval, signed_interval<kSign>(call)));
}

Datum days_between(const Call& call) {
  if (!is_finite_date(call[0].integer) || !is_finite_date(call[1].integer)) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "cannot subtract infinite dates");
  }
  return Datum::of_int(call[0].integer - call[1].integer);
}

Datum time_between(const Call& call) {
  if (!is_finite_timestamp(call[0].integer) || !is_finite_timestamp(call[1].integer)) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "cannot subtract infinite timestamps");
  }
  const __int128 span = __int128{call[0].integer} - call[1].integer;
  const __int128 days = call.types[0].id == TypeId::Time ? 0 : quotient_of(span, kMicrosPerDay);
  return Datum::of_interval(checked_interval(0, days, span - days * kMicrosPerDay));
}

Datum scale_by_factor(const Call& call) {
  return Datum::of_interval(multiply(call[0].interval, call[1].double_precision));
}

template <Implementation kPlus>
void add_sum(Library& library, Type left, Type right, Type result) {
  library.add("+", {left, right}, result, kPlus)
      .volatility(volatility_for(result))
      .intrinsic(Intrinsic::AddToMoment);
  library.add("+", {right, left}, result, commuted<kPlus>)
      .volatility(volatility_for(result))
      .intrinsic(Intrinsic::AddToMoment);
}

}  // namespace

void add_date_arithmetic(Library& library) {
  add_sum<shift_date<1>>(library, kDate, kInt4, kDate);
  library.add("-", {kDate, kInt4}, kDate, shift_date<-1>).intrinsic(Intrinsic::SubtractFromMoment);
  library.add("-", {kDate, kDate}, kInt4, days_between).intrinsic(Intrinsic::SubtractFromMoment);
  add_sum<shift_timestamp<1>>(library, kDate, kTime, kTimestamp);

  for (const Type type : {kDate, kTimestamp, kTimestampTz}) {
    const Type result = type == kDate ? kTimestamp : type;
    add_sum<shift_timestamp<1>>(library, type, kInterval, result);
    library.add("-", {type, kInterval}, result, shift_timestamp<-1>)
        .volatility(volatility_for(type))
        .intrinsic(Intrinsic::SubtractFromMoment);
  }
  for (const Type type : {kTime, kTimestamp, kTimestampTz}) {
    library.add("-", {type, type}, kInterval, time_between)
        .intrinsic(Intrinsic::SubtractFromMoment);
  }
  add_sum<shift_time<1>>(library, kTime, kInterval, kTime);
  library.add("-", {kTime, kInterval}, kTime, shift_time<-1>);

  library.add("+", {kInterval, kInterval}, kInterval, shift_interval<1>);
  library.add("-", {kInterval, kInterval}, kInterval, shift_interval<-1>);
  library.add("-", {kInterval}, kInterval,
              [](const Call& call) { return Datum::of_interval(negate(call[0].interval)); });
  library.add("*", {kInterval, kFloat8}, kInterval, scale_by_factor);
  library.add("*", {kFloat8, kInterval}, kInterval, commuted<scale_by_factor>);
  library.add("/", {kInterval, kFloat8}, kInterval, [](const Call& call) {
    return Datum::of_interval(divide(call[0].interval, call[1].double_precision));
  });
}

}  // namespace tine::functions
