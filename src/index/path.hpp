#pragma once

#include <utility>

#include "index/epoch.hpp"
#include "index/node.hpp"

namespace tine::index {

/// A cell as a writer read it, with the lock that guards it.
struct Link {
  VersionLock* lock;
  VersionLock::Version version;
  Cell* cell;  ///< May be null if `slot` is empty.
  Slot slot;
};

/// The end of a writer's descent: the last two links towards an entry.
struct Path {
  /// Stops at a terminal, at a missing child, or at a node whose prefix leads elsewhere.
  Path(VersionLock& root_lock, Cell& root, Bytes entry) {
    do {
      const VersionLock::Version version = root_lock.read();
      last = {&root_lock, version, &root, load(root)};
    } while (!root_lock.unchanged(last.version));

    while (last.slot.is_node()) {
      const Bytes prefix = prefix_of(last.slot), rest = entry.subspan(depth);
      if (prefix.size() >= rest.size() || common_size(prefix, rest) < prefix.size()) return;
      VersionLock& lock = last.slot.node()->lock;
      const VersionLock::Version version = lock.read();
      Cell* cell = find_cell(last.slot, rest[prefix.size()]);
      const Slot child = load(cell);
      if (!lock.unchanged(version)) continue;
      parent = std::exchange(last, {&lock, version, cell, child});
      depth += prefix.size() + 1;
    }
  }

  bool at_root() const { return depth == 0; }

  Link parent{};  ///< Leads to the node that holds `last`, unless that is the root.
  Link last{};
  size_t depth = 0;  ///< The bytes that lead to `last.slot`.
};

/// Holds a lock, if nothing was written since `version`. Writers never wait while they hold one:
/// they let go and descend again.
class WriteLock {
 public:
  WriteLock(VersionLock& lock, VersionLock::Version version)
      : lock_(lock.try_lock(version) ? &lock : nullptr) {}
  explicit WriteLock(const Link& link) : WriteLock(*link.lock, link.version) {}
  WriteLock(const WriteLock&) = delete;
  WriteLock& operator=(const WriteLock&) = delete;
  ~WriteLock() {
    if (lock_) lock_->unlock();
  }

  explicit operator bool() const { return lock_ != nullptr; }

 private:
  VersionLock* lock_;
};

/// Disposes of what has been unlinked. An inner node must still be locked.
inline void retire(const EpochGuard& guard, Slot slot) {
  if (slot.is_inline()) return;
  if (slot.is_node()) slot.node()->lock.mark_obsolete();
  guard.retire(slot.memory(), allocated_size(slot));
}

}  // namespace tine::index
