#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "memory/block.hpp"
#include "memory/scratch.hpp"
#include "mvcc/relation.hpp"
#include "storage/kernels.hpp"

namespace tine::storage {
class Chunk;
}

namespace tine::mvcc {

class TransactionState;
struct Version;

/// Updates or deletes many rows for one statement. Rows are held back for as long as they come from
/// one block, and are then written together, with one version and one log entry. A row that another
/// transaction holds or has lately written goes through Relation instead, and so meets the same
/// waits and errors. Any call may throw them, for an earlier row.
class BatchWriter {
 public:
  /// The rows that are held back. Generated code adds a row itself if that lies in the block and is
  /// not there yet, and no value is a long string or a forbidden NULL.
  struct Staging {
    static constexpr RowId kNoBlock = RowId{1} << 62;

    RowId first = kNoBlock;  ///< Of the block, unless its rows need a closer look.
    /// Column after column, a cell for each position of the block and then a NULL flag for each.
    char* values = nullptr;
    storage::BlockMask rows{};
  };

  /// It sets `columns`, which must outlast it, or if there are none deletes.
  BatchWriter(Relation& relation, Transaction& transaction, Columns columns = {});

  /// As Relation's. The statement's view must see the row.
  WriteResult update(RowId row, const Datum* values);
  WriteResult remove(RowId row) { return hold_back(row); }
  /// remove() for rows of one block, as a scan gives them. Returns how many were Done.
  uint32_t remove_all(RowId first, std::span<const uint16_t> positions);
  /// Writes the rows still held back; without it they are dropped.
  void finish();
  Staging* staging() { return &staging_; }

 private:
  /// The new values of one column, each at its row's position in the block.
  struct NewValues {
    Datum at(uint32_t position) const;

    Physical physical;
    uint32_t width;
    char* cells;
    uint8_t* nulls;
  };

  WriteResult hold_back(RowId row) {
    if (row - first_ >= storage::kBlockRows || !chunk_) [[unlikely]]
      seek(row);
    const uint32_t position = row - first_;
    uint64_t& word = staging_.rows[position / 64];
    const uint64_t bit = uint64_t{1} << position % 64;
    if ((word & bit) != 0 || (may_be_written_ && is_written(row))) [[unlikely]]
      return WriteResult::AlreadyChanged;
    word |= bit;
    return WriteResult::Done;
  }
  void seek(RowId row);
  bool is_written(RowId row) const;
  void keep_string(String& string);

  bool is_worth_a_batch() const;
  bool try_write_batch();
  storage::BlockMask free_rows(const Version* batches) const;
  void save_values(Version& batch, uint32_t count);
  void write_values(const storage::BlockMask& rows, uint32_t count);
  void write_row(uint32_t position);

  Relation& relation_;
  Transaction& transaction_;
  TransactionState& state_;
  Columns columns_;
  bool one_by_one_ = false;  ///< If rows may move, or there is no room to hold values back.

  storage::Chunk* chunk_ = nullptr;
  RowId first_ = 0;              ///< Of the block.
  bool may_be_written_ = false;  ///< Whether the statement may have written in it before.
  Staging staging_;
  Block memory_;
  std::vector<NewValues> new_values_;
  Scratch strings_;
  size_t string_bytes_ = 0;
  std::vector<Datum> row_values_;
};

}  // namespace tine::mvcc
