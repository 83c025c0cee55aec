#pragma once

#include <cstdint>

#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine {

// None of these takes a NULL. NaN equals NaN and is the greatest float, -0 equals 0, strings
// compare bytewise, and numerics and intervals compare by value.

/// Negative, zero or positive.
int compare(Physical physical, const Datum& a, const Datum& b);
bool equal(Physical physical, const Datum& a, const Datum& b);

/// The same for equal values, and well mixed in all 64 bits.
uint64_t hash(Physical physical, const Datum& value);

/// The one representation that all values equal to `value` share.
Datum canonical(Physical physical, const Datum& value);

/// What intervals are ordered by: microseconds, with 30 days to a month.
inline __int128 interval_span(const Interval& value) {
  const int64_t days = int64_t{value.months} * 30 + value.days;
  return __int128{days} * 86'400'000'000 + value.microseconds;
}

}  // namespace tine
