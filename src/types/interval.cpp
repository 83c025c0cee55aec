#include "types/interval.hpp"

#include <algorithm>
#include <cmath>

#include "types/calendar.hpp"
#include "types/decimal.hpp"

namespace tine {
namespace {

double round_to_millionths(double value) { return std::rint(value * 1e6) / 1e6; }

template <class Scale>
Interval scale_interval(const Interval& value, Scale scale) {
  // What is too large, or not a number, becomes a value that checked_interval() refuses.
  const auto whole = [](double field) {
    if (std::abs(field) < 1e18) return __int128{static_cast<int64_t>(field)};
    return static_cast<__int128>(std::abs(field) < 1e30 ? field : 1e30);
  };
  const auto fraction = [](double field) { return field - std::trunc(field); };
  if (value.months == 0 && value.days == 0 && scale(0) == 0)
    return checked_interval(0, 0, whole(std::rint(scale(static_cast<double>(value.microseconds)))));
  const double months = scale(value.months);
  const double days = scale(value.days);
  const double spilled_days = round_to_millionths(fraction(months) * 30);
  const double seconds = round_to_millionths((fraction(days) + fraction(spilled_days)) * 86'400);
  const double carried_days = std::trunc(seconds / 86'400);
  const double microseconds =
      scale(static_cast<double>(value.microseconds)) + (seconds - carried_days * 86'400) * 1e6;
  return checked_interval(whole(months), whole(days) + whole(spilled_days) + whole(carried_days),
                          whole(std::rint(microseconds)));
}

int64_t add_months(int64_t timestamp, int32_t months) {
  const CivilDate date = to_civil(floor_divide(timestamp, kMicrosPerDay));
  const int64_t total = date.year * 12 + date.month - 1 + months;
  const int64_t year = floor_divide(total, 12);
  const int month = static_cast<int>(floor_modulo(total, 12)) + 1;
  const int64_t day = to_days({year, month, std::min(date.day, days_in_month(year, month))});
  return checked_timestamp(__int128{day} * kMicrosPerDay + floor_modulo(timestamp, kMicrosPerDay));
}

}  // namespace

Interval add(const Interval& a, const Interval& b) {
  return checked_interval(__int128{a.months} + b.months, __int128{a.days} + b.days,
                          __int128{a.microseconds} + b.microseconds);
}

Interval negate(const Interval& value) {
  return checked_interval(-__int128{value.months}, -__int128{value.days},
                          -__int128{value.microseconds});
}

Interval multiply(const Interval& value, double factor) {
  return scale_interval(value, [factor](double field) { return field * factor; });
}

Interval divide(const Interval& value, double divisor) {
  if (divisor == 0) throw division_by_zero();
  return scale_interval(value, [divisor](double field) { return field / divisor; });
}

int64_t add_interval(int64_t timestamp, const Interval& value, const TimeZone& zone) {
  if (!is_finite_timestamp(timestamp)) return timestamp;
  if (value.months != 0) {
    timestamp = zone.to_instant(add_months(zone.to_local(timestamp), value.months));
  }
  if (value.days != 0) {
    timestamp = zone.to_instant(
        checked_timestamp(zone.to_local(timestamp) + __int128{value.days} * kMicrosPerDay));
  }
  return checked_timestamp(__int128{timestamp} + value.microseconds);
}

}  // namespace tine
