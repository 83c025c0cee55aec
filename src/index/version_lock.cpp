#include "index/version_lock.hpp"

#include <emmintrin.h>

#include <thread>

namespace tine::index {

VersionLock::Version VersionLock::wait() const {
  // A lock is held for a few stores, so a long wait means that its holder lost the CPU.
  constexpr int kSpins = 128;
  for (int attempt = 0;; ++attempt) {
    const Version version = word_.load(std::memory_order_acquire);
    if (!(version & kLocked)) return version;
    if (attempt < kSpins) {
      _mm_pause();
    } else {
      std::this_thread::yield();
    }
  }
}

}  // namespace tine::index
