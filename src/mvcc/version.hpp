#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "mvcc/lock_strength.hpp"
#include "mvcc/read_view.hpp"
#include "storage/block_mask.hpp"
#include "storage/cell.hpp"
#include "types/datum.hpp"

namespace tine::mvcc {

class Relation;
class TransactionState;
struct Version;

enum class StepKind : uint8_t {
  Insert,
  Update,
  Delete,
  Lock,
  InsertChunk,  ///< Anchored at the chunk's origin, not at a row.
  Record,       ///< For the log; in no chain.
  Action,       ///< For rollback; it has no Version.
};

/// One thing that a transaction did, with enough beside it that validation can pass over most
/// steps without fetching their version from another core's cache.
struct UndoStep {
  Version* version;
  uint32_t row_hash;
  uint8_t relation_bit;
  StepKind kind;
  bool is_batch = false;
};

inline uint32_t hash_row(uint64_t relation_id, RowId row) {
  return (row + (relation_id << 40)) * 0x9e3779b97f4a7c15 >> 32;
}
inline uint8_t relation_bit(uint64_t relation_id) { return relation_id % 64; }

/// A set of columns in one word. Columns from the 64th on share a bit.
using ColumnMask = uint64_t;
inline ColumnMask column_bit(ColumnId column) { return uint64_t{1} << (column < 63 ? column : 63); }
inline ColumnMask column_mask(Columns columns) {
  ColumnMask mask = 0;
  for (const ColumnId column : columns) mask |= column_bit(column);
  return mask;
}

/// All that one transaction wrote. Its versions point here, so one store commits them all.
struct WriteSet {
  bool committed() const { return stamp.load() < kFirstTransactionId; }

  std::atomic<uint64_t> stamp;  ///< The transaction's id, and then its commit timestamp.
  TransactionState* writer;
  uint64_t batched_index_entries = 0;  ///< Those of the rows that its batches deleted.
  // Set at commit:
  std::span<const UndoStep> steps;
  const WriteSet* previous_commit = nullptr;  ///< Alive only for those whose snapshot lacks it.
};

/// A value as it was before an update. A long string's bytes lie in the undo buffer too.
struct BeforeImage {
  void load(Datum& out) const {
    std::memcpy(&out.wide, bytes, sizeof bytes);
    out.is_null = is_null;
  }

  alignas(8) char bytes[16];
  bool is_null;
  ColumnId column;
};

/// One column's values as they were before a batch, for its rows only and in their order.
struct ColumnImages {
  BeforeImage at(uint32_t index) const {
    BeforeImage image{.bytes = {}, .is_null = nulls && nulls[index], .column = column};
    Datum value = Datum::null();
    storage::load_cell(physical, cells + size_t{index} * width_of(physical), value);
    std::memcpy(image.bytes, &value.wide, sizeof image.bytes);
    return image;
  }

  const char* cells;
  const uint8_t* nulls;  ///< Null if none was NULL.
  ColumnId column;
  Physical physical;
};

/// An update that gives a row a new id is a Delete, the departure, and an Insert, the arrival. They
/// share this, so that locks and validation can treat the two as one update of one row.
struct Move {
  RowId source;
  std::atomic<RowId> destination{kNoRow};  ///< Set only while the arrival is in effect.
  ColumnMask changed;
};

/// How to undo one write to one row or, if it is a batch, to many rows of one block. Versions are
/// linked from newest to oldest. What follows one in memory depends on its kind:
///
///   Update of one row   `image_count` BeforeImages
///   batch               a BlockMask and, for an Update, `image_count` ColumnImages
///   half of a move      a pointer to the Move
///   Record              `row` bytes
struct Version {
  std::span<BeforeImage> images() const { return {trailer<BeforeImage>(), image_count}; }
  storage::BlockMask& rows() const { return *trailer<storage::BlockMask>(); }
  std::span<ColumnImages> column_images() const {
    return {trailer<ColumnImages>(sizeof(storage::BlockMask)), image_count};
  }
  Move*& move() const { return *trailer<Move*>(); }
  std::string_view record() const { return {trailer<char>(), row}; }

  bool is_departure() const { return is_move && kind == StepKind::Delete; }
  bool is_arrival() const { return is_move && kind == StepKind::Insert; }

  /// Visits the columns of which it has older values.
  template <class Visit>
  void for_each_column(Visit visit) const {
    for (uint32_t i = 0; i < image_count; ++i)
      visit(is_batch ? column_images()[i].column : images()[i].column);
  }

  /// Visits the older values of one of its rows.
  template <class Visit>
  [[gnu::always_inline]] void for_each_image(uint32_t slot, Visit visit) const {
    if (image_count == 0) return;
    const uint32_t index = is_batch ? storage::count_bits(rows(), slot % storage::kBlockRows) : 0;
    for (uint32_t i = 0; i < image_count; ++i)
      visit(is_batch ? column_images()[i].at(index) : images()[i]);
  }

  /// What it changed at its row id: everything, if a row came or went.
  ColumnMask changed_columns() const {
    if (kind != StepKind::Update) return kind == StepKind::Lock ? 0 : ~ColumnMask{0};
    ColumnMask mask = 0;
    for_each_column([&](ColumnId column) { mask |= column_bit(column); });
    return mask;
  }
  /// What it changed as SQL sees it, to which a move is an update like any other.
  ColumnMask changed_values() const {
    return is_departure() || is_arrival() ? move()->changed : changed_columns();
  }
  /// Whether it inserted or deleted a row as SQL sees it, or changed one of `columns`.
  bool affects(ColumnMask columns) const {
    const bool keeps_row = is_move || kind == StepKind::Update || kind == StepKind::Lock;
    return !keeps_row || (changed_values() & columns) != 0;
  }

  bool visible_in(const ReadView& view) const {
    const uint64_t stamp = owner->stamp.load(std::memory_order_acquire);
    return stamp <= view.snapshot || (stamp == view.transaction && statement < view.statement);
  }

  template <class T>
  T* trailer(size_t offset = 0) const {
    return reinterpret_cast<T*>(reinterpret_cast<char*>(const_cast<Version*>(this + 1)) + offset);
  }

  std::atomic<Version*> older{nullptr};
  Version* newer = nullptr;  ///< Under the chain's latch. No child reads it.
  const WriteSet* owner;
  Relation* relation;
  RowId row;  ///< For a batch, the first of its block.
  uint32_t statement;
  std::atomic<StepKind> kind;  ///< A rollback that keeps row locks turns it into Lock.
  // These three are set before it is linked.
  LockStrength strength : 2 = LockStrength::Update;  ///< How its owner holds the row by now.
  bool is_batch : 1 = false;
  bool is_move : 1 = false;
  uint16_t image_count = 0;
};

template <class Visit>
void for_each_row(const Version& version, Visit visit) {
  if (!version.is_batch) return visit(version.row);
  storage::for_each_bit(version.rows(), [&](uint32_t position) { visit(version.row + position); });
}

}  // namespace tine::mvcc
