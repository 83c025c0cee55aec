#pragma once

#include <emmintrin.h>
#include <algorithm>
#include <bit>
#include <cstring>
#include <string_view>

namespace tine {

/// Up to this size, comparing a needle afresh at every place takes a bounded time for each.
inline constexpr size_t kShortNeedleSize = 64;

/// As `text.find(needle, from)`, but never in time that is the product of the two sizes. It looks
/// at 16 places at a time, and compares only where the first and the last byte fit.
inline size_t find_text(std::string_view text, std::string_view needle, size_t from = 0) {
  constexpr size_t kLanes = sizeof(__m128i);
  if (needle.empty() || from > text.size() || text.size() - from < needle.size() - 1 + kLanes)
    return text.find(needle, from);
  if (needle.size() > kShortNeedleSize) {
    const void* found =
        memmem(text.data() + from, text.size() - from, needle.data(), needle.size());
    return found ? static_cast<const char*>(found) - text.data() : text.npos;
  }
  const size_t last = needle.size() - 1;
  const auto bytes_equal = [&](size_t offset, char wanted) {
    const auto* bytes = reinterpret_cast<const __m128i*>(text.data() + offset);
    return _mm_cmpeq_epi8(_mm_loadu_si128(bytes), _mm_set1_epi8(wanted));
  };
  const size_t final_start = text.size() - last - kLanes;
  for (size_t start = from;; start = std::min(start + kLanes, final_start)) {
    auto hits = static_cast<unsigned>(_mm_movemask_epi8(_mm_and_si128(
        bytes_equal(start, needle.front()), bytes_equal(start + last, needle.back()))));
    for (; hits != 0; hits &= hits - 1) {
      const size_t place = start + std::countr_zero(hits);
      if (last <= 1 || std::memcmp(text.data() + place, needle.data(), last) == 0) return place;
    }
    if (start == final_start) return text.npos;
  }
}

}  // namespace tine
