#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "memory/block.hpp"
#include "storage/kernels.hpp"
#include "storage/schema.hpp"
#include "storage/vector.hpp"

namespace tine::storage {

/// Where a row's versions start. Its meaning is the transaction layer's, but 0 is "none".
using Anchor = std::atomic<uintptr_t>;

/// The version vector of one block, which exists only while the block is being written.
struct BlockVersions {
  std::atomic<Anchor*> anchors{nullptr};
  /// The same, or null while writers must keep off. They check inside the fork gate.
  std::atomic<Anchor*> writable_anchors{nullptr};
  /// Where the versions start that stand for many of the block's rows each. They need no anchors.
  Anchor batches{0};
  /// Rows with versions, and one more if there are batches. Scans run straight through a block that
  /// has none.
  std::atomic<uint32_t> versioned_rows{0};
  /// Grows between restoring a row and unlinking its version, so that a reader who may have copied
  /// the undone value starts over.
  std::atomic<uint32_t> rollbacks{0};
  /// Rows written; racing writers may miss one.
  std::atomic<uint32_t> writes{0};
  uint32_t writes_when_tended = 0;
};

enum class Temperature : uint8_t { Hot, Cooling, Cold, Frozen };

/// What is known about the use of one vector. All of it is a hint.
struct Heat {
  std::atomic<uint32_t> updates{0};  ///< Counted as undo records are collected.
  std::atomic<Temperature> temperature{Temperature::Hot};
};

/// How a chunk is being used. It is written often, and so kept off the lines that readers need.
struct alignas(64) ChunkUse {
  void note_update(uint32_t slot) {
    const uint64_t bit = uint64_t{1} << (slot * 0x9e3779b9U >> 26);
    if ((updated_rows.load(std::memory_order_relaxed) & bit) == 0) updated_rows |= bit;
  }

  std::atomic<bool> is_tail{false};  ///< Whoever sets it has the sole right to insert here.
  // The rest are hints.
  std::atomic<uint32_t> vacancies{0};  ///< Deleted slots that can be reused.
  std::atomic<uint32_t> insertions{0};
  std::atomic<uint32_t> relocations{0};  ///< Rows that updates have lately moved out.
  std::atomic<uint64_t> updated_rows{
      0};  ///< A bit for each, by hash: enough to tell few from many.
};

/// Counts without a locked instruction, where a lost count does no harm.
template <class T>
void count_roughly(std::atomic<T>& counter) {
  counter.store(counter.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
}

/// The strings that one chunk takes before the next is begun. Freezing, logging and saving work on
/// whole vectors, and each needs room for a copy, so this is a small share of the memory limit.
size_t most_chunk_string_bytes();

/// Up to 65,536 rows, with a vector or a constant for each column. Every slot below size() holds
/// valid values, whether or not it holds a row.
class Chunk {
 public:
  Chunk(std::vector<std::unique_ptr<Vector>> vectors, uint32_t capacity, uint32_t size, int node);
  Chunk(const Chunk&) = delete;
  Chunk& operator=(const Chunk&) = delete;
  ~Chunk();

  uint32_t number() const { return number_; }
  uint32_t capacity() const { return capacity_; }
  uint32_t size() const { return size_.load(std::memory_order_acquire); }
  void set_size(uint32_t size) { size_.store(size, std::memory_order_release); }
  int node() const { return node_; }

  ColumnId column_count() const { return column_count_.load(std::memory_order_acquire); }
  /// `column` is, or once was, below column_count().
  Vector& vector(ColumnId column) const {
    return *vectors_.load(std::memory_order_acquire)[column].load(std::memory_order_acquire);
  }
  /// Inside the fork gate, with the mutex held. Readers may still be using the old vector.
  std::unique_ptr<Vector> exchange_vector(ColumnId column, std::unique_ptr<Vector> vector);
  /// Constants do not count.
  uint32_t frozen_vectors() const { return frozen_vectors_.load(std::memory_order_relaxed); }
  bool wholly_frozen() const {
    return hot_vectors_.load(std::memory_order_relaxed) == 0 && frozen_vectors() > 0;
  }
  /// Calls `visit(column, vector)`. If no vector is sealed, these are all that a new row goes into.
  template <class Visit>
  void for_each_hot_vector(Visit visit) const {
    for (ColumnId column = 0, count = column_count(); column < count; ++column)
      if (Vector& each = vector(column); !each.is_frozen()) visit(column, each);
  }

  // These need its vectors to be kept alive.
  size_t bytes() const;
  size_t string_bytes() const;
  /// Then no row is appended.
  bool is_crowded() const { return string_bytes() >= most_chunk_string_bytes(); }
  /// Then a row that gets another long string moves out.
  bool is_overcrowded() const { return string_bytes() >= 2 * most_chunk_string_bytes(); }

  /// Whether an update should move its row to a hot chunk, and leave this one cold.
  bool sheds_rows() const { return wholly_frozen() || cooling_.load(std::memory_order_relaxed); }
  void set_cooling(bool cooling) { cooling_.store(cooling, std::memory_order_relaxed); }

  /// Whether the slot holds no row in the newest state, committed or not.
  bool is_deleted(uint32_t slot) const {
    return deleted_count() > 0 &&
           deleted_word(slot / 64).load(std::memory_order_acquire) >> slot % 64 & 1;
  }
  void prefetch_deleted(uint32_t slot) const {
    if (deleted_count() > 0) __builtin_prefetch(&deleted_word(slot / 64));
  }
  /// Makes the bits that the next two set, which then cannot fail. Opening anchors does it too.
  void prepare_deletion();
  void set_deleted(uint32_t slot, bool deleted);
  /// These three are for rows of the block that starts at `begin`. Such rows have no anchors that
  /// would keep their slots from being reused, so those are reserved until release_slots().
  void delete_rows(uint32_t begin, const BlockMask& rows);
  void undelete_rows(uint32_t begin, const BlockMask& rows);
  void release_slots(uint32_t begin, const BlockMask& rows);
  uint32_t deleted_count() const { return deleted_count_.load(std::memory_order_acquire); }
  /// Sets the bits of the rows that are not deleted, among `count` from the start of a block.
  void mask_live_rows(uint32_t begin, uint32_t count, BlockMask& mask) const;
  /// The first deleted slot from `slot` on that has no version and is not reserved, or size().
  uint32_t next_vacant(uint32_t slot) const;

  BlockVersions& versions(uint32_t slot) const { return blocks_[slot / kBlockRows]; }
  bool has_versions() const;
  /// About how many versions its rows ever had.
  uint64_t write_count() const;
  /// Outside the fork gate: gives the slot's block writable anchors.
  void open_anchors(uint32_t slot, Placement placement);
  /// Outside the fork gate: takes the anchors from blocks that have no versions and, unless `all`,
  /// were not written since the last call. Readers may still be using them.
  std::vector<Block> close_idle_anchors(bool all);

  Heat& heat(ColumnId column) const { return heat_.load(std::memory_order_acquire)[column]; }

  /// Held to replace vectors and anchors, and never taken inside the fork gate.
  std::mutex& mutex() const { return mutex_; }

  ChunkUse& use() const { return use_; }

  /// The one version of a bulk load that stands for the insertion of every row.
  Anchor origin{0};

 private:
  friend class Table;

  struct ColumnArrays {
    std::vector<std::atomic<Vector*>> vectors;
    std::vector<Heat> heat;
  };

  uint32_t block_count() const { return (capacity_ + kBlockRows - 1) / kBlockRows; }
  uint32_t word_count() const { return (capacity_ + 63) / 64; }
  std::atomic<uint64_t>& deleted_word(uint32_t word) const {
    return slot_bits_.load(std::memory_order_acquire)[word];
  }
  std::atomic<uint64_t>& reserved_word(uint32_t word) const {
    return deleted_word(word_count() + word);
  }

  // For Table::set_columns(). Both return the vector that has lost its place, if any.
  std::unique_ptr<Vector> push_column(std::unique_ptr<Vector> vector);
  std::unique_ptr<Vector> pop_column();
  void make_room_for_columns(size_t room);
  void count_vector(const Vector& vector, int change);

  std::atomic<std::atomic<Vector*>*> vectors_{nullptr};
  const std::unique_ptr<BlockVersions[]> blocks_;
  /// A bit for each slot that is deleted, and then one for each that is reserved. Most frozen
  /// chunks never need them, and a fork pays for every page of the heap.
  std::atomic<std::atomic<uint64_t>*> slot_bits_{nullptr};

  std::atomic<uint32_t> deleted_count_{0};
  std::atomic<uint32_t> size_;
  std::atomic<uint32_t> frozen_vectors_{0};
  std::atomic<uint32_t> hot_vectors_{0};
  std::atomic<bool> cooling_{false};
  uint32_t number_ = 0;
  const uint32_t capacity_;
  std::atomic<ColumnId> column_count_{0};
  const int node_;
  std::atomic<Heat*> heat_{nullptr};
  /// The last are in use. Outgrown ones stay, for readers who still have them.
  std::vector<ColumnArrays> column_arrays_;
  std::vector<Block> anchor_memory_;
  mutable std::mutex mutex_;

  mutable ChunkUse use_;
};

}  // namespace tine::storage
