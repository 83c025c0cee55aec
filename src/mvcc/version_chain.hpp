#pragma once

#include <atomic>
#include <cstdint>

#include "memory/spin_lock.hpp"
#include "mvcc/optimistic_read.hpp"
#include "mvcc/version.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {

inline constexpr uintptr_t kLatchBit = 1;

inline Version* version_at(const storage::Anchor& anchor) {
  return reinterpret_cast<Version*>(anchor.load(std::memory_order_acquire) & ~kLatchBit);
}

/// The block's anchors, or null if no row of it has a version.
inline storage::Anchor* anchors_in_use(const storage::BlockVersions& block) {
  if (block.versioned_rows.load(std::memory_order_acquire) == 0) return nullptr;
  return block.anchors.load(std::memory_order_acquire);
}

inline const Version* newest_version(const storage::Chunk& chunk, uint32_t slot) {
  const storage::Anchor* const anchors = anchors_in_use(chunk.versions(slot));
  return anchors ? version_at(anchors[slot % storage::kBlockRows]) : nullptr;
}

/// Whether the bulk load that made a chunk is out of the view's sight.
inline bool is_hidden(const storage::Chunk& chunk, const ReadView& view) {
  const Version* const origin = version_at(chunk.origin);
  return origin && !origin->visible_in(view);
}

/// Calls `visit` for each change in a chain that the view must not see, newest first.
template <class Visit>
[[gnu::always_inline]] inline void for_each_unseen(const Version* version, const ReadView& view,
                                                   Visit visit) {
  for (; version; version = version->older.load(std::memory_order_acquire)) {
    const uint64_t stamp = version->owner->stamp.load(std::memory_order_acquire);
    if (stamp <= view.snapshot) return;
    // A lock says nothing about what lies below it, which may be newer than the snapshot.
    const StepKind kind = version->kind.load(std::memory_order_acquire);
    if (kind == StepKind::Lock) continue;
    if (stamp == view.transaction && version->statement < view.statement) return;
    visit(*version, kind);
  }
}

/// Takes a row back to what the view sees: calls `restore(image)` for its values, and returns
/// whether it exists, given whether it does in the newest state.
template <class Restore>
[[gnu::always_inline]] inline bool undo_unseen(const Version* newest, const ReadView& view,
                                               bool exists, Restore restore) {
  for_each_unseen(newest, view, [&](const Version& version, StepKind kind) {
    exists = kind != StepKind::Insert;
    for (const BeforeImage& image : version.images()) restore(image);
  });
  return exists;
}

/// Readers take no latch: they copy the newest values first, and undo what they must not see after.
/// A writer links its version before it writes, so whatever they may have caught has one.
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
    exists = undo_unseen(newest_version(*chunk, slot), view, exists, [&](const BeforeImage& image) {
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

/// The sole right to change a row's chain and its values. It is held for nanoseconds, and only
/// inside the fork gate.
class RowLatch {
 public:
  /// The block must have anchors.
  RowLatch(const storage::Chunk& chunk, uint32_t slot)
      : block_(chunk.versions(slot)),
        anchor_(block_.anchors.load(std::memory_order_acquire)[slot % storage::kBlockRows]) {
    uintptr_t word = anchor_.load(std::memory_order_relaxed) & ~kLatchBit;
    for (Backoff backoff; !anchor_.compare_exchange_weak(word, word | kLatchBit);
         word &= ~kLatchBit)
      backoff.pause();
    newest_ = reinterpret_cast<Version*>(word);
  }
  RowLatch(const RowLatch&) = delete;
  RowLatch& operator=(const RowLatch&) = delete;
  ~RowLatch() { anchor_.store(reinterpret_cast<uintptr_t>(newest_), std::memory_order_release); }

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

  /// The version keeps its way down the chain, for readers who are on it.
  void unlink(const Version& version) {
    Version* const older = version.older.load(std::memory_order_relaxed);
    if (older) older->newer = version.newer;
    if (version.newer) return version.newer->older.store(older, std::memory_order_release);
    set_newest(older);
    if (!older) --block_.versioned_rows;
  }

 private:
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
