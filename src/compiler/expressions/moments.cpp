

#include "compiler/expressions/calendar.hpp"
#include "compiler/expressions/call.hpp"

namespace tine::compiler {
namespace {

constexpr int64_t kFirstPlainMoment = kFirstPlainDay * kMicrosPerDay;
constexpr int64_t kLastPlainMoment = kLastPlainDay * kMicrosPerDay;

bool is_timestamp(Type type) {
  return type.id == TypeId::Timestamp || type.id == TypeId::TimestampTz;
}
bool has_day(Type type) { return is_timestamp(type) || type.id == TypeId::Date; }

/// Zones other than UTC are left to the implementation.
void require_no_offset(const FunctionCall& call, Type type, ir::Label slow) {
  if (type.id == TypeId::TimestampTz)
    call.builder().jump_if(!session_is_in_utc(call.scope), slow, ir::Hint::Unlikely);
}

void require_plain(const SqlValue& value, ir::Label slow) {
  if (value.type.id == TypeId::Date)
    return require_within(value.value, kFirstPlainDay, kLastPlainDay, slow);
  require_within(value.value, kFirstPlainMoment, kLastPlainMoment, slow);
}

/// Of a plain date or timestamp.
ir::Value day_of(const SqlValue& value) {
  if (value.type.id == TypeId::Date) return value.value;
  return (value.value - kFirstPlainMoment) / kMicrosPerDay + kFirstPlainDay;
}

ir::Value microseconds_of(const SqlValue& value) {
  return value.type.id == TypeId::Date ? value.value * kMicrosPerDay : value.value;
}

/// Of a time or a plain timestamp: a count that is not negative, and starts at some midnight.
ir::Value since_a_midnight(const SqlValue& value) {
  return value.type.id == TypeId::Time ? value.value : value.value - kFirstPlainMoment;
}

std::optional<TimeUnit> constant_unit(const FunctionCall& call) {
  return call.constant(0) ? find_time_unit(call.constant(0)->string.view()) : std::nullopt;
}

/// The digits of a field, at the scale that EXTRACT gives it.
ir::Value field_of(TimeUnit unit, const SqlValue& source) {
  if (unit == TimeUnit::Epoch) {
    if (source.type.id == TypeId::Date) return (source.value + kUnixEpochDays) * 86'400;
    return source.type.id == TypeId::Time ? source.value : source.value + kUnixEpochMicros;
  }
  if (unit >= TimeUnit::Day) return field_of_day(unit, day_of(source));
  const ir::Value time = since_a_midnight(source);
  if (unit <= TimeUnit::Second) return time % kMicrosPerMinute;
  if (unit == TimeUnit::Minute) return time / kMicrosPerMinute % 60;
  return source.type.id == TypeId::Time ? time / kMicrosPerHour : time / kMicrosPerHour % 24;
}

struct IntervalParts {
  explicit IntervalParts(const SqlValue& interval)
      : microseconds(interval.value),
        days(interval.high.to(ir::Kind::I32).to(ir::Kind::I64)),
        months(interval.high >> 32) {}

  ir::Value microseconds;
  ir::Value days;
  ir::Value months;
};

/// The length of an interval that has no months.
ir::Value fixed_length(const SqlValue& interval, ir::Label slow) {
  const IntervalParts parts(interval);
  interval.builder().jump_if(parts.months != 0, slow, ir::Hint::Unlikely);
  const ir::Value days = unless_overflow(ir::multiply_checked(parts.days, kMicrosPerDay), slow);
  return unless_overflow(ir::add_checked(days, parts.microseconds), slow);
}

SqlValue shifted(const FunctionCall& call, const SqlValue& start, const SqlValue& step,
                 bool subtracts) {
  return call.with_fallback([&](ir::Label slow) {
    require_plain(start, slow);
    require_no_offset(call, call.type(), slow);
    const bool in_days = step.type.is_integer();
    // The implementation adds the days first, and minds the range after that step too.
    if (!in_days) require_within(IntervalParts(step).days, -1'000'000, 1'000'000, slow);
    const ir::Value from = in_days ? start.value : microseconds_of(start);
    const ir::Value distance = in_days ? step.value : fixed_length(step, slow);
    const ir::Checked end =
        subtracts ? ir::subtract_checked(from, distance) : ir::add_checked(from, distance);
    const SqlValue result{call.type(), unless_overflow(end, slow)};
    require_plain(result, slow);
    return result;
  });
}

SqlValue difference(const FunctionCall& call) {
  return call.with_fallback([&](ir::Label slow) {
    require_plain(call[0], slow);
    require_plain(call[1], slow);
    const ir::Value span = call[0].value - call[1].value;
    if (call[0].type.id == TypeId::Date) return SqlValue{call.type(), span};
    const ir::Value days = span / kMicrosPerDay;
    return SqlValue{call.type(), span - days * kMicrosPerDay, days & UINT32_MAX};
  });
}

}  // namespace

std::optional<SqlValue> inline_moment_cast(const FunctionCall& call) {
  const SqlValue& source = call[0];
  const Type to = call.type();
  const bool to_clock = to.id == TypeId::Time && is_timestamp(source.type);
  if (!has_day(source.type) || !(has_day(to) || to_clock) || to.id == source.type.id ||
      to.length != Type::kUnbounded)
    return std::nullopt;
  return call.with_fallback([&](ir::Label slow) {
    require_plain(source, slow);
    require_no_offset(call, source.type, slow);
    require_no_offset(call, to, slow);
    if (to_clock) return SqlValue{to, since_a_midnight(source) % kMicrosPerDay};
    return SqlValue{to, to.id == TypeId::Date ? day_of(source) : microseconds_of(source)};
  });
}

std::optional<SqlValue> inline_extract(const FunctionCall& call) {
  const SqlValue& source = call.arguments.back();
  const std::optional<TimeUnit> unit =
      call.arguments.size() == 1 ? call.expression.function->unit : constant_unit(call);
  if (!unit) return std::nullopt;
  const bool has_clock = is_timestamp(source.type) || source.type.id == TypeId::Time;
  if (*unit != TimeUnit::Epoch &&
      !(*unit < TimeUnit::Day ? has_clock : has_day(source.type) && has_inline_field(*unit)))
    return std::nullopt;

  return call.with_fallback([&](ir::Label slow) {
    if (has_day(source.type)) require_plain(source, slow);
    if (*unit != TimeUnit::Epoch) require_no_offset(call, source.type, slow);
    const ir::Value digits =
        source.type.id == TypeId::Interval ? fixed_length(source, slow) : field_of(*unit, source);
    if (call.type().id != TypeId::Double) return widen(call.type(), digits);
    constexpr int64_t kLargestExact = int64_t{1} << 53;
    if (*unit == TimeUnit::Epoch) require_within(digits, -kLargestExact, kLargestExact, slow);
    const int scale = *unit == TimeUnit::Millisecond                          ? 3
                      : *unit == TimeUnit::Second || *unit == TimeUnit::Epoch ? 6
                                                                              : 0;
    if (scale == 0) return SqlValue{call.type(), digits.to(ir::Kind::F64)};
    const auto scaled = [&](ir::Value part) {
      return part.to(ir::Kind::F64) / power_of_ten(scale);
    };
    if (*unit == TimeUnit::Epoch) return SqlValue{call.type(), scaled(digits)};
    const ir::Value fraction = digits % kMicrosPerSecond;
    return SqlValue{call.type(), scaled(digits - fraction) + scaled(fraction)};
  });
}

std::optional<SqlValue> inline_truncation(const FunctionCall& call) {
  const std::optional<TimeUnit> unit = constant_unit(call);
  if (!unit || *unit > TimeUnit::Year) return std::nullopt;
  const SqlValue& source = call[1];
  return call.with_fallback([&](ir::Label slow) {
    require_plain(source, slow);
    require_no_offset(call, source.type, slow);
    if (*unit >= TimeUnit::Day)
      return SqlValue{call.type(), first_day_of(*unit, day_of(source)) * kMicrosPerDay};
    return SqlValue{call.type(), source.value - since_a_midnight(source) % microseconds_in(*unit)};
  });
}

std::optional<SqlValue> inline_moment_arithmetic(const FunctionCall& call) {
  const bool subtracts = call.expression.function->intrinsic == Intrinsic::SubtractFromMoment;
  if (has_day(call[0].type) && has_day(call[1].type)) return difference(call);
  const size_t start = has_day(call[0].type) ? 0 : 1;
  const SqlValue& step = call[1 - start];
  if (!has_day(call[start].type) || step.type.id == TypeId::Time) return std::nullopt;
  const Datum* const known = call.constant(1 - start);
  if (known && step.type.id == TypeId::Interval && known->interval.months != 0) return std::nullopt;
  return shifted(call, call[start], step, subtracts);
}

}  // namespace tine::compiler
