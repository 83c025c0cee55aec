#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace tine::runtime {

/// To a join table, a key is up to this many integers. Generated code hashes all that is not an
/// integer, or does not fit, into the last one.
inline constexpr size_t kMaxKeyDigits = 4;

/// How a finished join table is searched, by generated code and by scans.
///
/// A key maps to a bit, `(sum of digit * multiplier - base) >> shift`. If the keys are dense, the
/// multipliers are the strides of an array over their ranges, so that the bitmap is exact and
/// neighbouring keys stay neighbours; else they hash, and the bitmap is a Bloom filter. The number
/// of set bits before a key's own is its slot, and the tuples lie in the order of their slots.
struct JoinIndex {
  static constexpr uint64_t kWordBits = 32;

  /// Of a bit that is set.
  uint64_t slot_of(uint64_t bit) const {
    const uint64_t word = words[bit / kWordBits];
    return (word >> kWordBits) + std::popcount(word & ((uint64_t{1} << bit % kWordBits) - 1));
  }

  uint64_t multipliers[kMaxKeyDigits] = {};
  uint64_t base = 0;
  uint64_t shift = 0;
  uint64_t bits = 0;  ///< No key maps to this bit or beyond; the bitmap includes it.
  /// 32 bits of the bitmap in the low half, and the number of set bits before them in the high.
  uint64_t* words = nullptr;
  /// Slot `s` has the tuples from `starts[s]` to `starts[s + 1]`. Null if each has exactly one.
  uint32_t* starts = nullptr;
  char* tuples = nullptr;
  uint64_t count = 0;
};

}  // namespace tine::runtime
