#pragma once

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
  uint32_t summaries;  ///< A CodeSummary for each block.
  uint32_t rows;
  uint32_t null_count;
  Physical physical;
  Coding coding;
  uint8_t code_width;  ///< 0 if every code is 0.
  uint8_t reserved;
  uint32_t size;
  uint64_t max_code;
  uint64_t id;  ///< Unique to these contents, across restarts.
};

static_assert(sizeof(FrozenHeader) == 80);

}  // namespace tine::storage
