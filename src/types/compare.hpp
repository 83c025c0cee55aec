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

/// The same for equal values, and well mixed in all 64 bits. That of strings must never change,
/// since frozen vectors keep filters of it on disk.
uint64_t hash(Physical physical, const Datum& value);

/// True for arrays whose bytes do not order as their elements do. Storage and indexes see only the
/// bytes, so neither can decide a comparison of these.
constexpr bool compares_by_elements(Type type) {
  const Type element = type.element_id;
  return type.id == TypeId::Array &&
         (element.is_float() || element.id == TypeId::Numeric || element.id == TypeId::Interval ||
          element.id == TypeId::Bytea);
}

int compare_arrays(Type element, const Datum& a, const Datum& b);
uint64_t hash_array(Type element, const Datum& array);

// The order of SQL, for values of any type.

inline int compare(Type type, const Datum& a, const Datum& b) {
  return compares_by_elements(type) ? compare_arrays(type.element(), a, b)
                                    : compare(type.physical(), a, b);
}

inline bool equal(Type type, const Datum& a, const Datum& b) {
  return compares_by_elements(type) ? compare_arrays(type.element(), a, b) == 0
                                    : equal(type.physical(), a, b);
}

inline uint64_t hash(Type type, const Datum& value) {
  return compares_by_elements(type) ? hash_array(type.element(), value)
                                    : hash(type.physical(), value);
}

/// The one representation that all values equal to `value` share.
Datum canonical(Physical physical, const Datum& value);

/// What intervals are ordered by: microseconds, with 30 days to a month.
inline __int128 interval_span(const Interval& value) {
  const int64_t days = int64_t{value.months} * 30 + value.days;
  return __int128{days} * 86'400'000'000 + value.microseconds;
}

}  // namespace tine
