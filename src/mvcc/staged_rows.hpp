#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "memory/block.hpp"
#include "memory/scratch.hpp"
#include "storage/dictionary.hpp"
#include "storage/schema.hpp"

// Rows on their way into a table, held column by column until there are enough for a chunk.

namespace tine::mvcc {

class Relation;

/// Room for a fixed number of rows. One thread appends, while others may read the earlier rows.
class StagedRows {
 public:
  /// Between columns. It keeps the same row of neighbouring ones out of the same cache set.
  static constexpr uint32_t kPadding = 64;

  StagedRows(const Relation& relation, uint32_t capacity);

  /// The cells from `begin` to `end` of a column that has not been dropped.
  storage::ColumnCells cells(storage::ColumnId column, uint32_t begin, uint32_t end) const;
  /// Fills in these columns of a whole row.
  void load(uint32_t slot, storage::Columns columns, Datum* row) const;

 private:
  friend class RowStager;

  struct Column {
    char* cells = nullptr;  ///< Null for a dropped column.
    uint8_t* nulls = nullptr;
    Physical physical;
    uint8_t width = 0;
    bool refuses_null = false;
  };

  std::vector<Column> columns_;
  std::vector<String*> string_cells_;  ///< Of each column of strings.
  Block memory_;
  Scratch strings_;
};

/// Rows that follow each other.
struct StagedSlice {
  uint32_t size() const { return end - begin; }

  std::shared_ptr<const StagedRows> rows;
  uint32_t begin = 0;
  uint32_t end = 0;
  size_t string_bytes = 0;
};

/// One thread's way to stage rows.
class RowStager {
 public:
  /// Of each piece but the first. They still fit the second-level cache.
  static constexpr uint32_t kRowsOfPiece = 2 * storage::kBlockRows;

  /// Generated code stores the row at `end` itself, if that is below `room` and the row has no
  /// forbidden NULL. It then adds 1 to `end` or, if there is a long string, calls complete_row().
  struct Staging {
    /// For each column that is not dropped: kRowsOfPiece cells, as many NULL flags, and padding.
    char* values = nullptr;
    uint64_t end = 0;
    uint64_t room = 0;  ///< It leaves a piece's last row to add(), which reports it full.
  };

  explicit RowStager(const Relation& relation);

  /// Copies a whole row, or throws 23502. If it returns true, cut() must come next.
  bool add(const Datum* row);
  /// The rest of add(), for a row whose cells are stored and still refer to their long strings.
  bool complete_row();
  Staging* staging() { return &staging_; }
  bool has_rows() const { return staging_.end > begin_; }
  /// The rows that were added since the last cut.
  StagedSlice cut();

 private:
  void renew();
  bool is_full() const { return staging_.end == capacity_ || string_bytes_ >= most_string_bytes_; }

  const Relation& relation_;
  const size_t most_string_bytes_;
  std::shared_ptr<StagedRows> rows_;
  uint32_t capacity_ = 0;
  uint32_t begin_ = 0;
  Staging staging_;
  size_t string_bytes_ = 0;  ///< Of all rows in `rows_`.
  size_t string_bytes_cut_ = 0;
};

}  // namespace tine::mvcc
