#include "types/function.hpp"

#include <cstring>

#include "base/error.hpp"

namespace tine {

Datum copy_string(std::string_view text, Scratch& scratch) {
  if (text.size() <= String::kInlineSize) return Datum::of_string(text);
  if (text.size() > String::kMaxSize) {
    throw Error(sqlstate::kProgramLimitExceeded, "requested length too large");
  }
  char* bytes = scratch.allocate(text.size());
  std::memcpy(bytes, text.data(), text.size());
  return Datum::of_string({bytes, text.size()});
}

}  // namespace tine
