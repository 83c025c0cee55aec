#pragma once

#include <cstdint>

#include "types/datum.hpp"
#include "types/time_zone.hpp"

namespace tine {

// All throw 22008 on overflow.

Interval add(const Interval& a, const Interval& b);
Interval negate(const Interval& value);
/// Fractions of months and days spill into the smaller fields.
Interval multiply(const Interval& value, double factor);
Interval divide(const Interval& value, double divisor);

/// Adds months, keeping the day within the month, then days, then the time. Months and days are
/// those of `zone`, so a day may have 23 hours.
int64_t add_interval(int64_t timestamp, const Interval& value,
                     const TimeZone& zone = TimeZone::fixed(0));

}  // namespace tine
