#pragma once

#include <cstdint>
#include <mutex>

#include "memory/spin_lock.hpp"

namespace tine::mvcc {

/// Commits that do not count for some purpose. This remembers the newest unbroken run of them, so
/// that other commits need do nothing.
class QuietCommits {
 public:
  /// In the order of the timestamps, before the commit is visible.
  void note(uint64_t timestamp) {
    const std::lock_guard lock(lock_);
    if (timestamp != last_ + 1) before_first_ = timestamp - 1;
    last_ = timestamp;
  }

  /// A timestamp, as early as is known, after which all commits up to `timestamp` were quiet.
  uint64_t quiet_since(uint64_t timestamp) const {
    const std::lock_guard lock(lock_);
    return before_first_ <= timestamp && timestamp <= last_ ? before_first_ : timestamp;
  }

 private:
  mutable SpinLock lock_;
  uint64_t before_first_ = 0;
  uint64_t last_ = 0;
};

}  // namespace tine::mvcc
