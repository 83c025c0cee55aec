#pragma once

#include <cstdint>

namespace tine::mvcc {

/// PostgreSQL's modes, in its order. The first three are weak: they do not conflict with each
/// other, and they are all that queries and changes of rows take.
enum class TableLockMode : uint8_t {
  AccessShare,
  RowShare,
  RowExclusive,
  ShareUpdateExclusive,
  Share,
  ShareRowExclusive,
  Exclusive,
  AccessExclusive,
};

constexpr bool is_weak(TableLockMode mode) { return mode <= TableLockMode::RowExclusive; }

/// A bit for each mode that `mode` conflicts with; the lowest is AccessShare.
constexpr uint8_t conflicts_of(TableLockMode mode) {
  constexpr uint8_t kConflicts[] = {0b10000000, 0b11000000, 0b11110000, 0b11111000,
                                    0b11101100, 0b11111100, 0b11111110, 0b11111111};
  return kConflicts[static_cast<int>(mode)];
}

constexpr bool conflict(TableLockMode a, TableLockMode b) {
  return (conflicts_of(a) >> static_cast<int>(b) & 1) != 0;
}

/// Whether `held` already keeps out all that `wanted` would.
constexpr bool covers(TableLockMode held, TableLockMode wanted) {
  return (conflicts_of(wanted) & ~conflicts_of(held)) == 0;
}

}  // namespace tine::mvcc
