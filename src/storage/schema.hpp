#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "types/type.hpp"
#include "types/value.hpp"

namespace tine::storage {

/// A column's position in its table, for good: one that is dropped keeps its place.
using ColumnId = uint16_t;
using Columns = std::span<const ColumnId>;

struct ColumnSpec {
  bool operator==(const ColumnSpec&) const = default;

  std::string name;
  Type type;
  bool nullable = true;
  bool dropped = false;  ///< Then it is nullable, and new rows have NULL there.
  Value initial;         ///< What the rows have that are older than the column.
};

/// A chunk's number, then 16 bits for the slot within it.
using RowId = uint64_t;

inline constexpr RowId kNoRow = ~RowId{0};
inline constexpr uint32_t kMaxChunkRows = 1U << 16;
/// Scans, summaries and version counts all work on aligned blocks of this many slots.
inline constexpr uint32_t kBlockRows = 2048;

constexpr RowId row_id(uint32_t chunk, uint32_t slot) { return RowId{chunk} << 16 | slot; }
constexpr uint32_t chunk_of(RowId row) { return static_cast<uint32_t>(row >> 16); }
constexpr uint32_t slot_of(RowId row) { return row & (kMaxChunkRows - 1); }

}  // namespace tine::storage
