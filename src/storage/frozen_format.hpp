#pragma once

#include <array>
#include <cstdint>

#include "types/type.hpp"

namespace tine::storage {

/// What a row's code stands for. Offset and Dictionary codes are ordered as their values are.
enum class Coding : uint8_t {
  Offset,      ///< The integer `base + code * step`.
  Dictionary,  ///< An entry of the sorted `values`.
  Plain,       ///< There are no codes: `values` has an entry for each row.
};

/// The lowest and highest code in a block.
struct CodeSummary {
  uint64_t low;
  uint64_t high;
};

inline constexpr uint8_t kMostCodeBits = 4;

/// A Bloom filter of one block's values, by their hash(). With a byte for each row, it lets one in
/// thirty absent values pass.
struct BlockFilter {
  void add(uint64_t hash) { words[hash % words.size()] |= bits_for(hash); }
  bool may_contain(uint64_t hash) const {
    return (~words[hash % words.size()] & bits_for(hash)) == 0;
  }

  static uint64_t bits_for(uint64_t hash) {
    uint64_t bits = 0;
    for (int i = 1; i <= 4; ++i) bits |= uint64_t{1} << (hash >> 8 * i & 63);
    return bits;
  }

  std::array<uint64_t, 256> words;
};

/// The start of a frozen vector's blob. A blob holds no pointer and goes to disk as it is, so this
/// is part of the on-disk format. Sections are given by their offset in the blob, or 0 if absent,
/// and arrays with an element for each row are padded to a multiple of 64 elements.
struct FrozenHeader {
  uint64_t base;
  uint64_t step;
  uint32_t codes;  ///< One for each row or, with runs, for each run. A NULL repeats a neighbour's.
  uint32_t nulls;  ///< A byte for each row, if any is NULL.
  /// Cells. A dictionary's long strings have an offset in place of their pointer. Plain strings
  /// have 32-bit offsets of their starts and of the end, unless they all have `string_size` bytes.
  uint32_t values;
  /// The bytes that `values` refer to. In memory a dictionary may lack them, and have pointers.
  uint32_t strings;
  uint32_t string_size;
  uint32_t run_ends;  ///< The last row of each run, in 16 bits.
  uint32_t run_count;
  /// A CodeSummary for each block. Plain strings may have a BlockFilter for each instead.
  uint32_t summaries;
  uint32_t rows;
  uint32_t null_count;
  Physical physical;
  Coding coding;
  uint8_t code_width;  ///< 0 if every code is 0.
  /// If not 0, codes of one byte are cut to so many bits: each 64 rows have a word for each bit,
  /// from the lowest up.
  uint8_t code_bits;
  uint32_t size;
  uint64_t max_code;
  uint64_t id;  ///< Unique to these contents, across restarts.
};

static_assert(sizeof(FrozenHeader) == 80);

}  // namespace tine::storage
