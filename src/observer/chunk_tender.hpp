#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "mvcc/maintenance.hpp"
#include "mvcc/relation.hpp"
#include "observer/access_observer.hpp"
#include "observer/placement_policy.hpp"

namespace tine::observer {

/// What tending takes, shared by all chunks.
struct Tools {
  mvcc::Maintenance maintenance;
  AccessObserver observer;
  PlacementPolicy placement;
  bool copy_on_write;
  /// The cycles without a write after which a vector is cold.
  uint32_t patience;
};

/// Follows one chunk from cycle to cycle, and acts on what it sees: temperatures, placement,
/// freezing, and the end of a chunk that is emptied.
class ChunkTender {
 public:
  /// `scanned` says that a scan has read the table since the last cycle. Needs a Maintenance::Pin.
  void tend(Tools& tools, mvcc::Relation& relation, storage::Chunk& chunk, bool scanned);
  /// Rewrites the hot vectors that do not lie as `layout` says. Returns how many cells it moved.
  size_t arrange(storage::Table& table, storage::Chunk& chunk, const storage::Layout& layout) const;

 private:
  struct History {
    uint32_t updates = 0;  ///< The vector's count at the last cycle.
    uint32_t quiet_cycles = 0;
    uint32_t thaws = 0;  ///< Each doubles the patience, so that nothing freezes and thaws in turn.
    bool was_frozen = false;
    bool is_read = false;
    double writes_per_cycle = 0;
    std::unique_ptr<AccessObserver::Watch> watch;
  };
  struct Cycle;

  void judge_cooling(const Cycle& cycle);
  void tend_frozen(const Cycle& cycle, storage::ColumnId column);
  void tend_hot(const Cycle& cycle, storage::ColumnId column);
  /// Returns whether the vector's pages were written.
  bool observe(const Cycle& cycle, storage::ColumnId column);
  /// Returns whether the vector has been under watch long enough, or need not be.
  bool watch_before_freezing(const Cycle& cycle, storage::ColumnId column);
  void place(const Cycle& cycle, storage::ColumnId column);
  void merge_if_sparse(const Cycle& cycle);

  std::vector<History> vectors_;
  uint32_t cycles_ = 0;
  uint32_t insertions_ = 0;
  uint32_t deleted_ = 0;
  uint32_t cycles_without_deletion_ = 0;
  bool cooling_ = false;
  uint32_t next_cooling_cycle_ = 0;
};

/// Whether so few of a chunk's rows are left that they should move out.
bool is_sparse(const storage::Chunk& chunk);

}  // namespace tine::observer
