#pragma once

#include <cstddef>
#include <cstdint>

#include "base/bytes.hpp"

// Unsigned numbers in seven bits a byte, lowest first; the top bit says that more follow.

namespace tine::durability {

inline constexpr size_t kMaxVarintBytes = 10;

inline char* put_varint(char* out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *out++ = static_cast<char>(value | 0x80);
  *out++ = static_cast<char>(value);
  return out;
}

inline uint64_t get_varint(ByteReader& in) {
  uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const auto byte = in.get<uint8_t>();
    value |= uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return value;
  }
  throw Error(sqlstate::kDataCorrupted, "a number is too long");
}

}  // namespace tine::durability
