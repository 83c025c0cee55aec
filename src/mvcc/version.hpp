#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "mvcc/read_view.hpp"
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
struct Step {
  Version* version;
  uint32_t row_hash;
  uint8_t relation_bit;
  StepKind kind;
  uint8_t more_rows = 0;  ///< Beyond the version's `row`; see Version::neighbours().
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
  // Set at commit:
  std::span<const Step> steps;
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

/// How to undo one write to one row. A row's versions are linked from newest to oldest.
struct Version {
  std::span<BeforeImage> images() {
    return {reinterpret_cast<BeforeImage*>(this + 1), image_count};
  }
  std::span<const BeforeImage> images() const { return const_cast<Version*>(this)->images(); }
  /// A Record has bytes in place of images, and their number in `row`.
  std::string_view record() const { return {reinterpret_cast<const char*>(this + 1), row}; }
  /// A Delete has a word in their place: a bit for each other row that it stands for, among the 64
  /// around `row`. Nothing is ever linked above a deletion, so rows that have nothing below it can
  /// share one. That is what lets a full database delete many rows at once.
  uint64_t& neighbours() { return *reinterpret_cast<uint64_t*>(this + 1); }

  ColumnMask changed_columns() const {
    if (kind != StepKind::Update) return kind == StepKind::Lock ? 0 : ~ColumnMask{0};
    ColumnMask mask = 0;
    for (const BeforeImage& image : images()) mask |= column_bit(image.column);
    return mask;
  }

  bool visible_in(const ReadView& view) const {
    const uint64_t stamp = owner->stamp.load(std::memory_order_acquire);
    return stamp <= view.snapshot || (stamp == view.transaction && statement < view.statement);
  }

  std::atomic<Version*> older{nullptr};
  Version* newer = nullptr;  ///< Under the row's latch.
  const WriteSet* owner;
  Relation* relation;
  RowId row;
  uint32_t statement;
  std::atomic<StepKind> kind;  ///< A rollback that keeps row locks turns it into Lock.
  uint16_t image_count = 0;
};

template <class Visit>
void for_each_row(const Step& step, Visit visit) {
  const RowId first = step.version->row;
  visit(first);
  if (step.more_rows == 0) [[likely]]
    return;
  for (uint64_t bits = step.version->neighbours(); bits != 0; bits &= bits - 1)
    visit(first / 64 * 64 + std::countr_zero(bits));
}

}  // namespace tine::mvcc
