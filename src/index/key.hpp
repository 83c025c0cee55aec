#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::index {

/// Bytes that compare, unsigned, as the values they encode. In one tree no key is a prefix of
/// another.
using Key = std::string_view;

inline constexpr size_t kMaxKeySize = 2704;

/// Builds a key, or the first columns of one, on the stack.
///
/// Every column can hold NULL at no cost to its values, so a tree stays as it is when a column
/// loses NOT NULL. NULL is the byte FF, and sorts last. The rare value whose own bytes start with
/// FE or FF has an FE put before them.
///
/// What exceeds the capacity is dropped. The rest is still longer than any stored key, so it makes
/// a correct bound, finds nothing, and is refused by Art::insert.
class KeyBuffer {
 public:
  static constexpr size_t kCapacity = kMaxKeySize + 16;

  KeyBuffer() {}  // User-provided, so that value-initialisation leaves the bytes alone.

  /// An integer must fit the column's width.
  void append(Physical physical, const Datum& value) {
    if (value.is_null) [[unlikely]]
      return append_bits(kNull, 1);
    switch (physical) {
      case Physical::Int8: return begin_with_integer(value.integer, 1);
      case Physical::Int16: return begin_with_integer(value.integer, 2);
      case Physical::Int32: return begin_with_integer(value.integer, 4);
      case Physical::Int64: return begin_with_integer(value.integer, 8);
      default: return append_other(physical, value);
    }
  }

  /// What a column's highest values begin with: an inclusive bound there leaves out only NULL.
  void append_highest() { append_bits(kEscape, 1); }

  Key key() const { return {bytes_, size_}; }
  size_t size() const { return size_; }
  /// Goes back to an earlier size, to reuse the columns before it.
  void truncate(size_t size) { size_ = size; }
  void clear() { size_ = 0; }

 private:
  static constexpr uint8_t kEscape = 0xfe;
  static constexpr uint8_t kNull = 0xff;

  static uint64_t ordered_integer(int64_t value, size_t width) {
    return static_cast<uint64_t>(value) ^ (uint64_t{1} << (8 * width - 1));
  }
  void escape(uint8_t first_byte) {
    if (first_byte >= kEscape) [[unlikely]]
      append_bits(kEscape, 1);
  }
  /// append_bits() for the start of a value.
  void begin_with(uint64_t bits, size_t width) {
    escape(static_cast<uint8_t>(bits >> (8 * width - 8)));
    append_bits(bits, width);
  }
  void begin_with_integer(int64_t value, size_t width) {
    begin_with(ordered_integer(value, width), width);
  }
  /// The low `width` bytes, most significant first.
  void append_bits(uint64_t bits, size_t width) {
    const uint64_t word = __builtin_bswap64(bits << (64 - 8 * width));
    const size_t size = size_;
    std::memcpy(bytes_ + size, &word, sizeof word);
    size_ = size + width < kCapacity ? size + width : kCapacity;
  }
  void append_other(Physical physical, const Datum& value);
  void append_wide(__int128 value);
  void append_numeric(const Datum& value);
  void append_string(std::string_view text);

  size_t size_ = 0;
  char bytes_[kCapacity + sizeof(uint64_t)];
};

}  // namespace tine::index
