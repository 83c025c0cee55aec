#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

#include "memory/spin_lock.hpp"
#include "memory/write_cards.hpp"
#include "mvcc/optimistic_read.hpp"
#include "mvcc/version.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {

inline constexpr uintptr_t kLatchBit = 1;

inline Version* version_at(const storage::Anchor& anchor) {
  return reinterpret_cast<Version*>(anchor.load(std::memory_order_acquire) & ~kLatchBit);
}

/// The block's anchors, or null if no row of it has a version of its own.
inline storage::Anchor* anchors_in_use(const storage::BlockVersions& block) {
  if (block.versioned_rows.load(std::memory_order_acquire) == 0) return nullptr;
  return block.anchors.load(std::memory_order_acquire);
}

/// The same once nobody holds the chain's latch, and so with whatever its holder has linked.
inline Version* settled_version_at(const storage::Anchor& anchor) {
  uintptr_t word = anchor.load();
  for (Backoff backoff; (word & kLatchBit) != 0; word = anchor.load()) backoff.pause();
  return reinterpret_cast<Version*>(word);
}

/// The starts of the two chains that hold a row's versions. A batch takes only rows whose own chain
/// is empty, so the row's own versions are newer than the batches that cover it.
struct Chains {
  Chains() = default;
  Chains(const Version* own, const Version* batches, uint32_t slot)
      : own(own), batches(batches), position(slot % storage::kBlockRows) {}
  [[gnu::always_inline]] Chains(const storage::Chunk& chunk, uint32_t slot)
      : position(slot % storage::kBlockRows) {
    const storage::BlockVersions& block = chunk.versions(slot);
    if (block.versioned_rows.load(std::memory_order_acquire) == 0) return;
    if (const storage::Anchor* const anchors = block.anchors.load(std::memory_order_acquire))
      own = version_at(anchors[position]);
    batches = version_at(block.batches);
  }

  /// Visits the row's versions, newest first, for as long as `visit` returns true. Returns whether
  /// it always did.
  template <class Visit>
  [[gnu::always_inline]] bool visit_while(Visit visit) const {
    const Version* version = own;
    for (const Version* rest = batches;; version = version->older.load(std::memory_order_acquire)) {
      if (!version) version = std::exchange(rest, nullptr);
      if (!version) return true;
      const bool covers_row = !version->is_batch || storage::has_bit(version->rows(), position);
      if (covers_row && !visit(*version)) return false;
    }
  }

  const Version* own = nullptr;
  const Version* batches = nullptr;
  uint32_t position = 0;
};

inline bool has_versions(const storage::Chunk& chunk, uint32_t slot) {
  return !Chains(chunk, slot).visit_while([](const Version&) { return false; });
}

/// Whether the bulk load that made a chunk is out of the view's sight.
inline bool is_hidden(const storage::Chunk& chunk, const ReadView& view) {
  const Version* const origin = version_at(chunk.origin);
  return origin && !origin->visible_in(view);
}

/// Calls `visit` for each change to a row that the view must not see, newest first.
template <class Visit>
[[gnu::always_inline]] inline void for_each_unseen(const Chains& chains, const ReadView& view,
                                                   Visit visit) {
  chains.visit_while([&](const Version& version) {
    const uint64_t stamp = version.owner->stamp.load(std::memory_order_acquire);
    if (stamp <= view.snapshot) return false;
    // Below a lock, even the reader's own, there may be changes that are newer than the snapshot.
    const StepKind kind = version.kind.load(std::memory_order_acquire);
    if (kind == StepKind::Lock) return true;
    if (stamp == view.transaction && version.statement < view.statement) return false;
    visit(version, kind);
    return true;
  });
}

/// Takes a row back to what the view sees: calls `restore(image)` for its values, and returns
/// whether it exists, given whether it does in the newest state.
template <class Restore>
[[gnu::always_inline]] inline bool undo_unseen(const Chains& chains, const ReadView& view,
                                               bool exists, Restore restore) {
  for_each_unseen(chains, view, [&](const Version& version, StepKind kind) {
    exists = kind != StepKind::Insert;
    version.for_each_image(chains.position, restore);
  });
  return exists;
}

/// Whether the view's own statement, or a later one, has inserted, updated or deleted the row.
inline bool written_by_statement(const storage::Chunk& chunk, uint32_t slot, const ReadView& view) {
  bool written = false;
  const auto note = [&](const Version& version, StepKind) {
    written |= version.owner->stamp.load(std::memory_order_relaxed) == view.transaction;
  };
  for_each_unseen({chunk, slot}, view, note);
  for_each_unseen({version_at(chunk.origin), nullptr, slot}, view, note);
  return written;
}

/// Takes no latch. It copies the newest values, and then undoes the versions that the view must not
/// see. A writer links its version before it writes, so a dirty or torn copy is always replaced.
[[gnu::always_inline]] inline bool read_row(const storage::Table& table, const ReadView& view,
                                            RowId row, Columns columns, Datum* out) {
  const storage::Chunk* const chunk = table.chunk(storage::chunk_of(row));
  if (!chunk || is_hidden(*chunk, view)) return false;
  const uint32_t slot = storage::slot_of(row);
  const storage::BlockVersions& block = chunk->versions(slot);
  while (true) {
    const uint32_t rollbacks = block.rollbacks.load(std::memory_order_acquire);
    read_optimistically([&] {
      for (size_t i = 0; i < columns.size(); ++i) chunk->vector(columns[i]).load(slot, out[i]);
    });
    bool exists = !chunk->is_deleted(slot);
    std::atomic_thread_fence(std::memory_order_acquire);
    exists = undo_unseen({*chunk, slot}, view, exists, [&](const BeforeImage& image) {
      for (size_t i = 0; i < columns.size(); ++i)
        if (columns[i] == image.column) image.load(out[i]);
    });
    if (block.rollbacks.load(std::memory_order_acquire) == rollbacks) [[likely]]
      return exists;
  }
}

inline void prefetch_row(const storage::Table& table, RowId row, Columns columns) {
  const storage::Chunk* const chunk = table.chunk(storage::chunk_of(row));
  if (!chunk) return;
  const uint32_t slot = storage::slot_of(row);
  for (const ColumnId column : columns) chunk->vector(column).prefetch(slot);
  chunk->prefetch_deleted(slot);
  if (const storage::Anchor* anchors =
          chunk->versions(slot).anchors.load(std::memory_order_relaxed))
    __builtin_prefetch(anchors + slot % storage::kBlockRows);
}

/// Some time after prefetch_row().
inline void prefetch_row_strings(const storage::Table& table, RowId row, Columns columns) {
  const storage::Chunk* const chunk = table.chunk(storage::chunk_of(row));
  if (!chunk) return;
  for (const ColumnId column : columns)
    chunk->vector(column).prefetch_string(storage::slot_of(row));
}

/// The sole right to change a chain, and the values of the rows that its new versions cover. It is
/// held briefly, and only inside the fork gate.
class ChainLatch {
 public:
  /// Of a row's own chain. The block must have anchors.
  ChainLatch(const storage::Chunk& chunk, uint32_t slot)
      : ChainLatch(chunk.versions(slot),
                   chunk.versions(slot).anchors.load(
                       std::memory_order_acquire)[slot % storage::kBlockRows]) {}
  /// Of a block's batches.
  explicit ChainLatch(storage::BlockVersions& block) : ChainLatch(block, block.batches) {}
  ChainLatch(const ChainLatch&) = delete;
  ChainLatch& operator=(const ChainLatch&) = delete;
  ~ChainLatch() {
    anchor_.store(reinterpret_cast<uintptr_t>(newest_), std::memory_order_release);
    WriteCards::mark(anchor_);
  }

  const Version* newest() const { return newest_; }

  void link(Version& version) {
    version.older.store(newest_, std::memory_order_relaxed);
    if (newest_) {
      newest_->newer = &version;
    } else {
      ++block_.versioned_rows;
    }
    storage::count_roughly(block_.writes);
    set_newest(&version);
  }

  /// The version's own `older` stays, so that a reader who has just reached it can go on.
  void unlink(const Version& version) {
    Version* const older = version.older.load(std::memory_order_relaxed);
    if (older) older->newer = version.newer;
    if (version.newer) {
      version.newer->older.store(older, std::memory_order_release);
      return WriteCards::mark(version.newer->older);
    }
    set_newest(older);
    if (!older) --block_.versioned_rows;
  }

 private:
  ChainLatch(storage::BlockVersions& block, storage::Anchor& anchor)
      : block_(block), anchor_(anchor) {
    uintptr_t word = anchor_.load(std::memory_order_relaxed) & ~kLatchBit;
    for (Backoff backoff; !anchor_.compare_exchange_weak(word, word | kLatchBit);
         word &= ~kLatchBit)
      backoff.pause();
    newest_ = reinterpret_cast<Version*>(word);
  }

  void set_newest(Version* version) {
    newest_ = version;
    anchor_.store(reinterpret_cast<uintptr_t>(version) | kLatchBit, std::memory_order_release);
    std::atomic_thread_fence(std::memory_order_release);
  }

  storage::BlockVersions& block_;
  storage::Anchor& anchor_;
  Version* newest_;
};

}  // namespace tine::mvcc
