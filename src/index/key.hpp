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

struct KeyColumn {
  Physical physical = Physical::Int32;
  bool nullable = false;  ///< Costs a marker byte.
  bool descending = false;
  bool nulls_first = false;  ///< In key order, whichever way the values run.
};

/// Builds a key, or the first columns of one, on the stack.
///
/// What exceeds the capacity is dropped. The rest is still longer than any stored key, so it makes
/// a correct bound, finds nothing, and is refused by Art::insert.
class KeyBuffer {
 public:
  static constexpr size_t kCapacity = kMaxKeySize + 16;

  KeyBuffer() {}  // User-provided, so that value-initialisation leaves the bytes alone.

  /// An integer must fit the column's width, and NULL needs a nullable column.
  void append(KeyColumn column, const Datum& value) {
    if (column.nullable) {
      append_marker(column, value.is_null);
      if (value.is_null) return;
    }
    switch (column.physical) {
      case Physical::Int8: return append_integer(value.integer, 1, column.descending);
      case Physical::Int16: return append_integer(value.integer, 2, column.descending);
      case Physical::Int32: return append_integer(value.integer, 4, column.descending);
      case Physical::Int64: return append_integer(value.integer, 8, column.descending);
      default: return append_other(column, value);
    }
  }

  /// What all values of the column but NULL begin with: the bound of a range's open end.
  void append_not_null(KeyColumn column) {
    if (column.nullable) append_marker(column, false);
  }

  /// What all strings that start with `prefix` begin with.
  void append_string_prefix(KeyColumn column, std::string_view prefix);

  Key key() const { return {bytes_, size_}; }
  size_t size() const { return size_; }
  /// Goes back to an earlier size, to reuse the columns before it.
  void truncate(size_t size) { size_ = size; }
  void clear() { size_ = 0; }

 private:
  void append_marker(KeyColumn column, bool is_null) {
    append_bits(is_null == column.nulls_first ? 0 : 1, 1, false);
  }
  void append_integer(int64_t value, size_t width, bool descending) {
    append_bits(static_cast<uint64_t>(value) ^ (uint64_t{1} << (8 * width - 1)), width, descending);
  }
  /// The low `width` bytes, most significant first.
  void append_bits(uint64_t bits, size_t width, bool descending) {
    const uint64_t word = __builtin_bswap64((descending ? ~bits : bits) << (64 - 8 * width));
    const size_t size = size_;
    std::memcpy(bytes_ + size, &word, sizeof word);
    size_ = size + width < kCapacity ? size + width : kCapacity;
  }
  void append_other(KeyColumn column, const Datum& value);
  void append_wide(__int128 value, bool descending);
  void append_numeric(const Datum& value, bool descending);
  void append_escaped(std::string_view text, bool descending);

  size_t size_ = 0;
  char bytes_[kCapacity + sizeof(uint64_t)];
};

}  // namespace tine::index
