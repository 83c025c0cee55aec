#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "snapshot/snapshot.hpp"

namespace tine::snapshot {

/// Keeps snapshot processes from taking the memory that transactions need. It charges for the pages
/// that copy-on-write has left to them, which only the kernel can count, and it evicts.
class MemoryWarden {
 public:
  MemoryWarden() = default;
  MemoryWarden(const MemoryWarden&) = delete;
  MemoryWarden& operator=(const MemoryWarden&) = delete;
  ~MemoryWarden() { set_rewritten_bytes(0); }

  /// Call it every few milliseconds while there are snapshots, and once when the last has gone.
  /// `snapshots` are the usable ones, oldest first. The newest is spared while it is `awaited`.
  void inspect(std::span<Snapshot* const> snapshots, bool awaited);

 private:
  bool is_time_to_measure(std::span<Snapshot* const> snapshots) const;
  void measure(std::span<Snapshot* const> snapshots);
  void set_rewritten_bytes(size_t bytes);
  Snapshot* choose_victim(std::span<Snapshot* const> snapshots, bool starving) const;

  size_t rewritten_bytes_ = 0;
  uint64_t oldest_measured_ = 0;  ///< The number of the oldest snapshot in that figure.
  Clock::time_point measured_at_;
  uint64_t refusals_seen_ = 0;
};

}  // namespace tine::snapshot
