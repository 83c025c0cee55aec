#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

#include "base/error.hpp"

namespace tine {

/// Appends values to a byte string in the host's (little-endian) order.
template <class Bytes>
class BasicByteWriter {
 public:
  explicit BasicByteWriter(Bytes& out) : out_(out) {}

  template <class T>
    requires std::is_trivially_copyable_v<T>
  void put(const T& value) {
    out_.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  void put_bytes(std::string_view bytes) { out_.append(bytes); }
  /// A 32-bit length, then the bytes.
  void put_string(std::string_view text) {
    put(static_cast<uint32_t>(text.size()));
    put_bytes(text);
  }

 private:
  Bytes& out_;
};

using ByteWriter = BasicByteWriter<std::string>;

/// Reads what a ByteWriter wrote. Views point into the input; reading past its end throws.
class ByteReader {
 public:
  explicit ByteReader(std::string_view in) : in_(in) {}

  template <class T>
    requires std::is_trivially_copyable_v<T>
  T get() {
    T value;
    std::memcpy(&value, get_bytes(sizeof value).data(), sizeof value);
    return value;
  }
  std::string_view get_bytes(size_t size) {
    if (size > in_.size()) throw Error(sqlstate::kDataCorrupted, "record ends unexpectedly");
    const std::string_view bytes = in_.substr(0, size);
    in_.remove_prefix(size);
    return bytes;
  }
  std::string_view get_string() { return get_bytes(get<uint32_t>()); }

  bool at_end() const { return in_.empty(); }
  std::string_view rest() const { return in_; }

 private:
  std::string_view in_;
};

}  // namespace tine
