#pragma once

#if defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define TINE_THREAD_SANITIZER
#endif
#endif

#ifdef TINE_THREAD_SANITIZER
extern "C" void AnnotateIgnoreReadsBegin(const char* file, int line);
extern "C" void AnnotateIgnoreReadsEnd(const char* file, int line);
#endif

namespace tine::mvcc {

/// Copies cells that a writer may be changing. The caller replaces whatever it may have caught
/// before using it, so this is the one race that ThreadSanitizer is told to overlook.
template <class Copy>
[[gnu::always_inline]] inline void read_optimistically(Copy copy) {
#ifdef TINE_THREAD_SANITIZER
  AnnotateIgnoreReadsBegin(__FILE__, __LINE__);
  copy();
  AnnotateIgnoreReadsEnd(__FILE__, __LINE__);
#else
  copy();
#endif
}

}  // namespace tine::mvcc
