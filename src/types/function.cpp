#include "types/function.hpp"

#include "base/error.hpp"

namespace tine {

void check_result_size(size_t size) {
  if (size > String::kMaxSize) {
    throw Error(sqlstate::kProgramLimitExceeded, "requested length too large");
  }
}

Datum copy_string(std::string_view text, Scratch& scratch) {
  if (text.size() <= String::kInlineSize) return Datum::of_string(text);
  return build_string(text.size(), scratch, [text](char* out) { text.copy(out, text.size()); });
}

Datum join_strings(std::initializer_list<std::string_view> parts, Scratch& scratch) {
  size_t size = 0;
  for (const std::string_view part : parts) size += part.size();
  return build_string(size, scratch, [parts](char* out) {
    for (const std::string_view part : parts) out += part.copy(out, part.size());
  });
}

}  // namespace tine
