#pragma once

#include <cstdint>
#include <cstring>

#include "types/datum.hpp"
#include "types/type.hpp"

// A cell is a value as vectors hold it: width_of(physical) bytes, perhaps unaligned.

namespace tine::storage {

constexpr bool is_narrow_integer(Physical physical) { return physical <= Physical::Int64; }

template <class T>
T load_unaligned(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store_unaligned(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

/// Leaves `out.is_null` alone.
[[gnu::always_inline]] inline void load_cell(Physical physical, const char* cell, Datum& out) {
  const uint32_t width = width_of(physical);
  if (width == 4) {
    out.integer = load_unaligned<int32_t>(cell);
  } else if (width == 8) {
    out.integer = load_unaligned<int64_t>(cell);
  } else if (width == 16) {
    std::memcpy(&out.wide, cell, 16);
  } else {
    out.integer = width == 2 ? load_unaligned<int16_t>(cell) : load_unaligned<int8_t>(cell);
  }
}

/// NULL is stored as zeros, which are a valid value of every Physical.
[[gnu::always_inline]] inline void store_cell(uint32_t width, char* cell, const Datum& value) {
  static constexpr char kZeros[16] = {};
  const void* const from = value.is_null ? static_cast<const void*>(kZeros) : &value.wide;
  if (width == 4) {
    std::memcpy(cell, from, 4);
  } else if (width == 8) {
    std::memcpy(cell, from, 8);
  } else if (width == 16) {
    std::memcpy(cell, from, 16);
  } else if (width == 2) {
    std::memcpy(cell, from, 2);
  } else {
    std::memcpy(cell, from, 1);
  }
}

inline bool is_long_string(Physical physical, const Datum& value) {
  return physical == Physical::String && !value.is_null && !value.string.is_inline();
}

/// Calls `action(T{})` with the unsigned type of `width` bytes: 1, 2, 4 or 8.
template <class Action>
[[gnu::always_inline]] inline decltype(auto) with_unsigned(uint32_t width, Action&& action) {
  switch (width) {
    case 1: return action(uint8_t{});
    case 2: return action(uint16_t{});
    case 4: return action(uint32_t{});
    default: return action(uint64_t{});
  }
}

/// As with_unsigned(), but 16 bytes too.
template <class Action>
[[gnu::always_inline]] inline void with_cell_type(uint32_t width, Action&& action) {
  if (width == 16) return action(__uint128_t{});
  with_unsigned(width, action);
}

}  // namespace tine::storage
