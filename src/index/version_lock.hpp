#pragma once

#include <atomic>
#include <cstdint>

namespace tine::index {

/// An optimistic lock. Readers write nothing: they note the version, read with acquire loads, and
/// check that the version still stands.
class VersionLock {
 public:
  using Version = uint32_t;

  /// Waits out a writer.
  Version read() const {
    const Version version = word_.load(std::memory_order_acquire);
    if (version & kLocked) [[unlikely]]
      return wait();
    return version;
  }
  /// The version without waiting: try_lock() fails with it if a writer is at work.
  Version peek() const { return word_.load(std::memory_order_acquire) & ~kLocked; }
  bool unchanged(Version version) const { return word_.load(std::memory_order_acquire) == version; }

  /// Fails if anything was written since `version`, or if the node has been replaced.
  bool try_lock(Version version) {
    return !(version & kObsolete) &&
           word_.compare_exchange_strong(version, version + kLocked, std::memory_order_acquire);
  }
  void unlock() { add(kLocked); }
  /// For a locked node that leaves the tree: it stays readable, but can never be locked again.
  void mark_obsolete() { add(kObsolete); }

 private:
  static constexpr Version kObsolete = 1;
  static constexpr Version kLocked = 2;

  void add(Version amount) {
    word_.store(word_.load(std::memory_order_relaxed) + amount, std::memory_order_release);
  }
  Version wait() const;

  std::atomic<Version> word_{0};
};

}  // namespace tine::index
