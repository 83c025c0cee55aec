// EXTRACT and date_part.

#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "functions/library.hpp"
#include "functions/moments.hpp"
#include "types/calendar.hpp"
#include "types/numeric.hpp"

namespace tine::functions {
namespace {

Numeric clock_field(TimeUnit unit, int64_t time) {
  switch (unit) {
    case TimeUnit::Microsecond: return {time % kMicrosPerMinute};
    case TimeUnit::Millisecond: return {time % kMicrosPerMinute, 3};
    case TimeUnit::Second: return {time % kMicrosPerMinute, 6};
    case TimeUnit::Minute: return {time / kMicrosPerMinute % 60};
    default: return {time / kMicrosPerHour};
  }
}

std::optional<int64_t> calendar_field(TimeUnit unit, int64_t day) {
  const CivilDate date = to_civil(day);
  const auto era = [&date](int64_t years) {
    return signed_year(floor_divide(date.year - 1, years) + 1);
  };
  switch (unit) {
    case TimeUnit::Day: return date.day;
    case TimeUnit::Week: return iso_week(day).week;
    case TimeUnit::Month: return date.month;
    case TimeUnit::Quarter: return (date.month + 2) / 3;
    case TimeUnit::Year: return signed_year(date.year);
    case TimeUnit::Decade: return floor_divide(date.year, 10);
    case TimeUnit::Century: return era(100);
    case TimeUnit::Millennium: return era(1000);
    case TimeUnit::DayOfWeek: return day_of_week(day);
    case TimeUnit::IsoDayOfWeek: return day - monday_of(day) + 1;
    case TimeUnit::DayOfYear: return day - to_days({date.year, 1, 1}) + 1;
    case TimeUnit::IsoYear: return signed_year(iso_week(day).year);
    case TimeUnit::Epoch: return (day + kUnixEpochDays) * 86'400;
    case TimeUnit::Julian: return day + kJulianDayOfEpoch;
    default: return {};
  }
}

std::optional<Numeric> timestamp_field(TimeUnit unit, int64_t timestamp, int32_t offset) {
  const int64_t local = timestamp + offset * kMicrosPerSecond;
  const int64_t day = floor_divide(local, kMicrosPerDay);
  const int64_t time = floor_modulo(local, kMicrosPerDay);
  if (unit <= TimeUnit::Hour) return clock_field(unit, time);
  switch (unit) {
    case TimeUnit::Epoch: return Numeric{__int128{timestamp} + kUnixEpochMicros, 6};
    case TimeUnit::Julian:
      return add(Numeric{day + kJulianDayOfEpoch}, divide(Numeric{time}, Numeric{kMicrosPerDay}));
    case TimeUnit::Zone: return Numeric{offset};
    case TimeUnit::ZoneHour: return Numeric{offset / 3600};
    case TimeUnit::ZoneMinute: return Numeric{offset / 60 % 60};
    default: return Numeric{*calendar_field(unit, day)};
  }
}

std::optional<Numeric> interval_field(TimeUnit unit, const Interval& value) {
  if (unit <= TimeUnit::Hour) return clock_field(unit, value.microseconds);
  if (unit == TimeUnit::Day) return Numeric{value.days};
  if (unit == TimeUnit::Month) return Numeric{value.months % 12};
  if (unit == TimeUnit::Quarter) return Numeric{value.months % 12 / 3 + 1};
  if (unit >= TimeUnit::Year && unit <= TimeUnit::Millennium) {
    return Numeric{value.months / months_in(unit)};
  }
  if (unit != TimeUnit::Epoch) return {};
  // A year has 365.25 days here, and a month 30.
  const __int128 hours =
      __int128{value.months / 12} * 8766 + (__int128{value.months % 12} * 30 + value.days) * 24;
  return Numeric{hours * kMicrosPerHour + value.microseconds, 6};
}

/// The field of the call's last argument, as the call's result type.
Datum extract_field(TimeUnit unit, const Call& call) {
  const Type type = call.types.back();
  const Datum& value = call.arguments.back();
  const bool is_date = type.id == TypeId::Date;
  std::optional<Numeric> field;
  if (type.id == TypeId::Interval) {
    field = interval_field(unit, value.interval);
  } else if (type.id == TypeId::Time) {
    if (unit <= TimeUnit::Hour) field = clock_field(unit, value.integer);
    if (unit == TimeUnit::Epoch) field = Numeric{value.integer, 6};
  } else if (!(is_date ? is_finite_date : is_finite_timestamp)(value.integer)) {
    const bool grows = unit >= TimeUnit::Year && unit <= TimeUnit::Julian &&
                       (unit <= TimeUnit::Millennium || unit >= TimeUnit::IsoYear);
    if (!grows) return Datum::null();
    const double infinity = static_cast<double>(value.integer) * HUGE_VAL;
    return call.result == kFloat8 ? Datum::of_double(infinity)
                                  : Numeric::from_double(infinity).datum();
  } else if (is_date) {
    if (const auto number = calendar_field(unit, value.integer)) field = Numeric{*number};
  } else if (type.id == TypeId::TimestampTz || unit < TimeUnit::Zone) {
    field = timestamp_field(unit, value.integer, zone_for(type, call).offset_at(value.integer));
  }
  if (!field) throw unsupported_unit(unit, type);
  if (call.result != kFloat8) return field->to(call.result);
  if (unit != TimeUnit::Second && unit != TimeUnit::Millisecond)
    return Datum::of_double(field->to_double());
  // PostgreSQL adds the fraction to the whole seconds, and so rounds twice.
  const __int128 fraction = field->digits % kMicrosPerSecond;
  return Datum::of_double(Numeric{field->digits - fraction, field->scale}.to_double() +
                          Numeric{fraction, field->scale}.to_double());
}

Datum extract_named_field(const Call& call) {
  return extract_field(unit_named(call.text(0), call.types[1]), call);
}

using ExtractFunctions = std::array<Function, kTimeUnitCount>;

template <size_t... kUnits>
ExtractFunctions make_extract_functions(Volatility volatility, std::index_sequence<kUnits...>) {
  return {
      Function{fmt::format("extract_{}", name_of(static_cast<TimeUnit>(kUnits))),
               [](const Call& call) { return extract_field(static_cast<TimeUnit>(kUnits), call); },
               volatility, Intrinsic::Extract, true, false, static_cast<TimeUnit>(kUnits)}...};
}

const ExtractFunctions kPlainExtracts =
    make_extract_functions(Volatility::Immutable, std::make_index_sequence<kTimeUnitCount>());
const ExtractFunctions kZonedExtracts =
    make_extract_functions(Volatility::Stable, std::make_index_sequence<kTimeUnitCount>());
const Function kYearExtract{"extract_year",
                            [](const Call& call) { return extract_field(TimeUnit::Year, call); },
                            Volatility::Immutable, Intrinsic::ExtractYear};

Type extracted_type(TimeUnit unit, Type source) {
  switch (unit) {
    case TimeUnit::Millisecond: return Type::decimal(8, 3);
    case TimeUnit::Second: return Type::decimal(8, 6);
    case TimeUnit::Epoch: return source == kDate ? Type::decimal(15, 0) : Type::decimal(24, 6);
    case TimeUnit::Julian: return kNumeric;
    default: return Type::decimal(10, 0);
  }
}

}  // namespace

void add_extract(Library& library) {
  for (const Type type : {kDate, kTime, kTimestamp, kTimestampTz, kInterval}) {
    library.add("extract", {kText, type}, kNumeric, extract_named_field)
        .volatility(volatility_for(type));
    library.add("date_part", {kText, type}, kFloat8, extract_named_field)
        .volatility(volatility_for(type))
        .intrinsic(Intrinsic::DatePart)
        .refined([](std::span<const Type>, ResolvedFunction& resolved) {
          if (resolved.arguments[1] == kDate) resolved.arguments[1] = kTimestamp;
        });
  }
}

}  // namespace tine::functions

namespace tine {

ResolvedFunction resolve_extract(std::string_view field, Type source) {
  source = resolve_function("extract", std::array{functions::kText, source}).arguments[1];
  const TimeUnit unit = functions::unit_named(field, source);
  const bool zoned = source.id == TypeId::TimestampTz;
  const Function* function =
      &(zoned ? functions::kZonedExtracts : functions::kPlainExtracts)[static_cast<int>(unit)];
  if (unit == TimeUnit::Year && (source.id == TypeId::Date || source.id == TypeId::Timestamp)) {
    function = &functions::kYearExtract;
  }
  return {function, {source}, functions::extracted_type(unit, source)};
}

}  // namespace tine
