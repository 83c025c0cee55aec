#pragma once

#include <cstring>
#include <string_view>

namespace tine {

/// Up to this size, comparing a needle afresh at every place takes a bounded time for each.
inline constexpr size_t kShortNeedleSize = 64;

/// As `text.find(needle, from)`, but never in time that is the product of the two sizes.
inline size_t find_text(std::string_view text, std::string_view needle, size_t from = 0) {
  if (needle.size() <= kShortNeedleSize || from > text.size()) return text.find(needle, from);
  const void* found = memmem(text.data() + from, text.size() - from, needle.data(), needle.size());
  return found ? static_cast<const char*>(found) - text.data() : text.npos;
}

}  // namespace tine
