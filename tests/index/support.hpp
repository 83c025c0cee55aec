#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "index/cursor.hpp"
#include "index/key.hpp"

namespace tine::index {

inline std::string encoded(Physical physical, const Datum& value) {
  KeyBuffer buffer;
  buffer.append(physical, value);
  return std::string(buffer.key());
}

inline std::string integer_key(int64_t value) {
  return encoded(Physical::Int64, Datum::of_int(value));
}

inline std::string string_key(std::string_view text) {
  return encoded(Physical::String, Datum::of_string(text));
}

inline std::vector<uint64_t> drain(Cursor& cursor) {
  std::vector<uint64_t> values;
  for (uint64_t value = 0; cursor.next(value);) values.push_back(value);
  return values;
}

inline std::vector<uint64_t> list(const Art& tree, Bound lower = {}, Bound upper = {},
                                  Direction direction = Direction::Forward) {
  Cursor cursor;
  cursor.open(tree, lower, upper, direction, 1);
  return drain(cursor);
}

}  // namespace tine::index
