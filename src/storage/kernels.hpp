#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "storage/schema.hpp"

// SIMD loops, dispatched at run time. Those of scans work on up to one block, and may read and
// write as far as the next multiple of 64 elements.

namespace tine::storage {

/// A bit for each row of a block.
using BlockMask = std::array<uint64_t, kBlockRows / 64>;

/// From `low` to `low + span` in wrapping arithmetic, which serves signed values and codes alike.
struct CodeRange {
  uint64_t low;
  uint64_t span;
};

/// Clears the bits of the values that lie in none of `ranges`, or if `negated` in one of them.
void keep_in_ranges(const char* values, uint32_t width, uint32_t count,
                    std::span<const CodeRange> ranges, bool negated, BlockMask& mask);

/// The same for floats or doubles and one closed range, in which NaN never lies.
void keep_in_float_range(const char* values, uint32_t width, uint32_t count, double low,
                         double high, bool negated, BlockMask& mask);

/// The same for codes in bit planes, as FrozenHeader describes them, which it tests where they lie.
void keep_in_bit_planes(const uint64_t* planes, uint32_t bits, uint32_t count,
                        std::span<const CodeRange> ranges, bool negated, BlockMask& mask);

/// Gives each code a byte.
void join_bit_planes(const uint64_t* planes, uint32_t bits, uint32_t count, uint8_t* codes);

/// The first place from `from` on where the first, the middle and the last byte of `needle` are, or
/// else the size of the text.
size_t find_likely(std::string_view text, std::string_view needle, size_t from);

/// Lists the set bits. `positions` needs room for kBlockRows + 8.
uint32_t list_positions(const BlockMask& mask, uint16_t* positions);

/// out[i] = base + codes[i] * step, for an `out_width` of up to 8 bytes.
void widen_codes(const char* codes, uint32_t code_width, uint32_t count, uint64_t base,
                 uint64_t step, char* out, uint32_t out_width);

// For encoding. They take any number of values, and touch no others.

/// From the least value to the greatest, in signed order. There must be one.
CodeRange range_of(std::span<const uint64_t> values);
/// Sign-extends integers of `width` bytes, and returns their range_of().
CodeRange widen_integers(const char* cells, uint32_t width, std::span<uint64_t> out);
uint32_t count_runs(std::span<const uint64_t> values);

}  // namespace tine::storage
