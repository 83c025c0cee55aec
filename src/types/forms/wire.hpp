#pragma once

#include <string_view>

#include "base/error.hpp"
#include "types/big_endian.hpp"

// Reading binary forms from the front of what is left of them.

namespace tine {

inline Error bad_binary_form() {
  return {sqlstate::kInvalidBinaryRepresentation, "incorrect binary data format"};
}

inline std::string_view take_wire_bytes(std::string_view& rest, size_t size) {
  if (size > rest.size()) throw bad_binary_form();
  const std::string_view bytes = rest.substr(0, size);
  rest.remove_prefix(size);
  return bytes;
}

template <class T>
T take_wire(std::string_view& rest) {
  return load_big_endian<T>(take_wire_bytes(rest, sizeof(T)).data());
}

}  // namespace tine
