#pragma once

#include <utility>

#include "memory/charged.hpp"

namespace tine {

/// A string in which a function builds its result. It takes over the memory of this thread's last
/// one, so that a call for each row does not allocate.
class TextBuffer : public ChargedString {
 public:
  TextBuffer() { swap(spare_); }
  TextBuffer(const TextBuffer&) = delete;
  TextBuffer& operator=(const TextBuffer&) = delete;
  ~TextBuffer() {
    constexpr size_t kLargestKept = 4096;
    clear();
    if (capacity() <= kLargestKept) swap(spare_);
  }

 private:
  static inline thread_local ChargedString spare_;
};

}  // namespace tine
