#pragma once

#include <cstdint>
#include <cstring>

#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::runtime {

template <class T>
T load_unaligned(const char* address) {
  T value;
  std::memcpy(&value, address, sizeof value);
  return value;
}

/// Calls `visit` with a zero of the signed integer type that is `width` bytes wide.
template <class Visit>
[[gnu::always_inline]] inline decltype(auto) with_integer_type(uint32_t width, Visit visit) {
  switch (width) {
    case 1: return visit(int8_t{});
    case 2: return visit(int16_t{});
    case 4: return visit(int32_t{});
    default: return visit(int64_t{});
  }
}

constexpr bool is_word_integer(Physical physical) { return physical <= Physical::Int64; }

/// Where one SQL value lies in a materialised tuple.
struct TupleField {
  static constexpr uint32_t kNeverNull = UINT32_MAX;

  bool nullable() const { return null_offset != kNeverNull; }
  bool is_null(const char* tuple) const { return nullable() && tuple[null_offset] != 0; }

  Datum load(const char* tuple) const {
    if (is_null(tuple)) return Datum::null();
    const char* address = tuple + offset;
    switch (type.physical()) {
      case Physical::Int8: return Datum::of_int(load_unaligned<int8_t>(address));
      case Physical::Int16: return Datum::of_int(load_unaligned<int16_t>(address));
      case Physical::Int32: return Datum::of_int(load_unaligned<int32_t>(address));
      case Physical::Float: return Datum::of_float(load_unaligned<float>(address));
      case Physical::Int64:
      case Physical::Double: return Datum::of_int(load_unaligned<int64_t>(address));
      default: return Datum::of_wide(load_unaligned<__int128>(address));
    }
  }

  void store(char* tuple, const Datum& value) const {
    if (nullable()) tuple[null_offset] = static_cast<char>(value.is_null);
    const uint32_t width = width_of(type.physical());
    if (width == sizeof(Int128)) {
      std::memcpy(tuple + offset, &value, sizeof(Int128));
    } else {
      with_integer_type(width, [&]<class T>(T) { std::memcpy(tuple + offset, &value, sizeof(T)); });
    }
  }

  Type type;
  uint32_t offset = 0;
  uint32_t null_offset = kNeverNull;  ///< Of a byte that is 1 for NULL.
};

}  // namespace tine::runtime
