#pragma once

#include <emmintrin.h>

#include <cstddef>

namespace tine {

/// Copies whole cache lines with stores that neither read their target nor evict what is cached.
/// Other processors see them after finish_streaming(). Others may be writing to the source.
[[clang::no_sanitize("thread")]] inline void stream_copy(char* to, const char* from, size_t size) {
  const auto* source = reinterpret_cast<const __m128i*>(from);
  auto* target = reinterpret_cast<__m128i*>(to);
#pragma unroll 4
  for (size_t i = 0; i < size / sizeof(__m128i); ++i) _mm_stream_si128(target + i, source[i]);
}

inline void finish_streaming() { _mm_sfence(); }

}  // namespace tine
