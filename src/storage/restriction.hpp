#pragma once

#include "storage/cell.hpp"
#include "storage/scan_spec.hpp"
#include "types/compare.hpp"

namespace tine::storage {

/// compare(), but integers of all widths mix.
inline int compare_values(Physical physical, const Datum& a, const Datum& b) {
  if (is_narrow_integer(physical)) return (a.integer > b.integer) - (a.integer < b.integer);
  return compare(physical, a, b);
}

inline bool equal_values(Physical physical, const Datum& a, const Datum& b) {
  if (is_narrow_integer(physical)) return a.integer == b.integer;
  return physical == Physical::String ? a.string == b.string : equal(physical, a, b);
}

/// How many operands a restriction has, whatever `operand_count` says of those that have one.
inline uint32_t operands_of(const Restriction& restriction) {
  switch (restriction.comparison) {
    case Comparison::IsNull:
    case Comparison::IsNotNull:
    case Comparison::Predicate: return 0;
    case Comparison::In: return restriction.operand_count;
    default: return 1;
  }
}

/// The meaning of a restriction, one value at a time.
bool satisfies(const Restriction& restriction, Physical physical, const Datum& value);

}  // namespace tine::storage
