#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "index/art.hpp"
#include "index/key.hpp"
#include "mvcc/index.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {

/// The inside of an Index. It has an entry for every row that some reader may see or that may yet
/// be committed, so an entry alone proves nothing: the row's versions decide.
struct IndexState {
  struct Part {
    ColumnId column;
    Physical physical;
  };

  IndexState(const storage::Table& table, Columns columns);

  /// The key of a whole row. Returns whether it has no NULL.
  bool encode_row(const Datum* row, index::KeyBuffer& key) const {
    bool complete = true;
    for (const Part& part : parts) {
      key.append(part.physical, row[part.column]);
      complete &= !row[part.column].is_null;
    }
    return complete;
  }

  /// The same from storage, where keys never change.
  bool encode_stored(const storage::Chunk& chunk, uint32_t slot, index::KeyBuffer& key) const;
  bool encode_stored(RowId row, index::KeyBuffer& key) const {
    return encode_stored(*table.chunk(storage::chunk_of(row)), storage::slot_of(row), key);
  }

  /// The first `count` parts of a key to search for. Returns false if no row can have them.
  bool encode_prefix(const Datum* values, size_t count, index::KeyBuffer& key) const {
    for (size_t i = 0; i < count; ++i) {
      if (values[i].is_null || overflow(parts[i].physical, values[i]) != 0) return false;
      key.append(parts[i].physical, values[i]);
    }
    return true;
  }

  bool has_strings(Columns columns) const {
    return std::ranges::any_of(
        columns, [&](ColumnId column) { return table.physical(column) == Physical::String; });
  }

  /// -1 or 1 for an integer below or above all that the column can hold, else 0.
  static int overflow(Physical physical, const Datum& value) {
    if (physical >= Physical::Int64) return 0;
    const int64_t limit = int64_t{1} << (8 * width_of(physical) - 1);
    return (value.integer >= limit) - (value.integer < -limit);
  }

  /// For those who take an index from its relation, and not from the catalog.
  bool may_be_searched_by(TransactionId transaction) const {
    const TransactionId reserved = reserved_for.load();
    return reserved == kAnybody || reserved == transaction;
  }
  /// It is on its way out. Statements that are using it may go on.
  void withdraw() {
    reserved_for = kNobody;
    enforced = false;
  }

  static constexpr TransactionId kAnybody = 0;
  static constexpr TransactionId kNobody = 1;

  index::Art tree;
  const storage::Table& table;
  std::vector<Part> parts;
  /// Above every timestamp while it depends on a commit that is still to come.
  std::atomic<Timestamp> valid_from{0};
  std::atomic<bool> enforced{true};
  /// Its builder, until that commits: it may be incomplete, and a rollback would empty it.
  std::atomic<TransactionId> reserved_for{kAnybody};
  bool is_dropped_concurrently = false;
};

}  // namespace tine::mvcc
