#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "memory/block.hpp"
#include "memory/spin_lock.hpp"
#include "mvcc/version.hpp"

namespace tine::mvcc {

struct SharedState;

inline constexpr size_t kUndoBlockSize = size_t{32} << 10;

/// Unlinks versions that every reader must see, and erases the index entries of deleted rows.
void collect_steps(std::span<const UndoStep> steps);

/// What one session's finished transactions left behind, oldest first. Their versions are unlinked
/// once every snapshot sees them, and their memory is reused once no reader can be on them.
class Garbage {
 public:
  static constexpr size_t kNoBudget = SIZE_MAX;

  explicit Garbage(SharedState& shared) : shared_(shared) {}

  /// `writes` is null after a rollback. No later transaction uses `blocks`, which are taken.
  void add(const WriteSet* writes, std::vector<Block>& blocks);
  /// Any thread may collect. It stops at the first commit after `budget` steps, and unless `wait`
  /// does nothing if another is at it.
  void collect(size_t budget, bool wait);

  /// A block of `size` bytes for the undo buffer.
  Block take_block(size_t size);
  /// Frees the blocks kept for reuse: always, or if none was wanted since the last call.
  void drop_spares(bool always);

 private:
  /// A commit, or else a block that only the commits before it use.
  struct Entry {
    const WriteSet* writes;
    Timestamp stamp;
    Block block;
  };

  void take_ready(Timestamp horizon, size_t budget);
  void recycle(uint64_t oldest_epoch);

  SharedState& shared_;
  SpinLock lock_;
  std::deque<Entry> queue_;
  std::vector<Block> spares_;
  bool spares_wanted_ = false;

  std::mutex collector_mutex_;
  std::vector<Entry> ready_;
  std::vector<std::pair<uint64_t, Block>> unlinked_;  ///< With the epoch in which they became so.
};

}  // namespace tine::mvcc
