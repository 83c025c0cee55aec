#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "memory/charged.hpp"

namespace tine {

template <class T>
void store_big_endian(char* bytes, T value) {
  std::ranges::reverse_copy(std::bit_cast<std::array<char, sizeof(T)>>(value), bytes);
}

template <class T>
void append_big_endian(ChargedString& out, T value) {
  char bytes[sizeof(T)];
  store_big_endian(bytes, value);
  out.append(bytes, sizeof bytes);
}

template <class T>
T load_big_endian(const char* bytes) {
  std::array<char, sizeof(T)> reversed;
  std::reverse_copy(bytes, bytes + sizeof(T), reversed.begin());
  return std::bit_cast<T>(reversed);
}

}  // namespace tine
