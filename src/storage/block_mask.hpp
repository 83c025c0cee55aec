#pragma once

#include <bit>
#include <cstdint>

#include "storage/kernels.hpp"

// A BlockMask as a set of positions.

namespace tine::storage {

inline bool has_bit(const BlockMask& mask, uint32_t position) {
  return (mask[position / 64] >> position % 64 & 1) != 0;
}

inline void clear_bit(BlockMask& mask, uint32_t position) {
  mask[position / 64] &= ~(uint64_t{1} << position % 64);
}

inline void remove_bits(BlockMask& mask, const BlockMask& removed) {
  for (size_t word = 0; word < mask.size(); ++word) mask[word] &= ~removed[word];
}

/// How many bits are set below `end`.
inline uint32_t count_bits(const BlockMask& mask, uint32_t end = kBlockRows) {
  uint32_t count = 0;
  for (uint32_t word = 0; word < end / 64; ++word) count += std::popcount(mask[word]);
  if (end % 64 != 0) count += std::popcount(mask[end / 64] << (64 - end % 64));
  return count;
}

template <class Visit>
[[gnu::always_inline]] inline void for_each_bit(const BlockMask& mask, Visit visit) {
  for (uint32_t word = 0; word < mask.size(); ++word)
    for (uint64_t bits = mask[word]; bits != 0; bits &= bits - 1)
      visit(word * 64 + static_cast<uint32_t>(std::countr_zero(bits)));
}

}  // namespace tine::storage
