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
  explicit RowStager(const Relation& relation);

  /// Copies a whole row, or throws 23502. If it returns true, cut() must come next.
  bool add(const Datum* row);
  bool has_rows() const { return end_ > begin_; }
  /// The rows that were added since the last cut.
  StagedSlice cut();

 private:
  void renew();
  Datum keep(const Datum& long_string);

  const Relation& relation_;
  const size_t most_string_bytes_;
  std::shared_ptr<StagedRows> rows_;
  uint32_t capacity_ = 0;
  uint32_t begin_ = 0;
  uint32_t end_ = 0;
  size_t string_bytes_ = 0;  ///< Of all rows in `rows_`.
  size_t string_bytes_cut_ = 0;
};

}  // namespace tine::mvcc
