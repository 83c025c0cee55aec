#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "index/cursor.hpp"
#include "memory/scratch.hpp"
#include "mvcc/version.hpp"
#include "storage/scan_spec.hpp"

namespace tine::mvcc {

class Index;

/// What a serializable transaction has read, as predicates (precision locking). It may commit if
/// no commit since its snapshot changed a read column of a row that fits one, before or after.
class ReadSet {
 public:
  static constexpr uint32_t kNoRange = UINT32_MAX;

  void clear();

  /// A row found by its unique key. Its id stands for the key, which never changes in place.
  void add_row(const Relation& relation, uint64_t relation_id, RowId row, ColumnMask columns) {
    if (rows_.size() == kMostRows) [[unlikely]]
      return add_whole(relation, columns);
    const uint32_t hash = hash_row(relation_id, row);
    add_to_filter(hash);
    rows_.push_back({hash, row, &relation, columns});
  }

  /// A key range, none of it read yet. Returns its number, or kNoRange.
  uint32_t add_range(const Index& index, index::Bound lower, index::Bound upper, bool backward,
                     ColumnMask columns);
  /// The range has been read as far as `row`, or with kNoRow to its end.
  void extend_range(uint32_t range, RowId row) {
    if (range != kNoRange && !ranges_[range].whole) {
      ranges_[range].last = row;
      ranges_[range].whole = row == kNoRow;
    }
  }
  /// Counts every range as read to its end: after a rollback, the last row may lose its key.
  void complete_ranges();

  void add_scan(const Relation& relation, const storage::ScanSpec& spec);
  void add_whole(const Relation& relation, ColumnMask columns);

  bool conflicts_with(const WriteSet& commit);

 private:
  /// Beyond these, reads count as reads of the whole table, which bounds memory and validation.
  static constexpr size_t kMostRows = size_t{1} << 20;
  static constexpr size_t kMostPredicates = 4096;

  struct RowRead {
    uint32_t hash;
    RowId row;
    const Relation* relation;
    ColumnMask columns;
  };
  struct RangeRead {
    const Index* index;
    index::Bound lower;
    index::Bound upper;
    ColumnMask columns;
    RowId last;
    bool backward;
    bool whole;
  };
  struct ScanRead {
    const Relation* relation;
    std::span<const storage::Restriction> restrictions;
    ColumnMask columns;
  };

  std::string_view keep(std::string_view bytes);
  bool conflicts_with(const UndoStep& step);
  bool may_have_row(uint32_t hash) const;
  void add_to_filter(uint32_t hash) {
    row_filter_[hash / 64 % row_filter_.size()] |= uint64_t{1} << hash % 64;
  }
  /// Those that were read of the row, if it was read by its key.
  std::optional<ColumnMask> columns_read(const Relation& relation, RowId row);
  bool hits_row(const Version& version, RowId row);
  bool hits_after_move(const Version& departure, ColumnMask columns);
  bool hits_predicate(const Version& version, RowId row) const;
  static bool may_hit(const RangeRead& read, const Version& version);
  static bool contains(const RangeRead& read, index::Key key);
  static bool hits(const ScanRead& read, const Version& version, RowId row);

  std::array<uint64_t, 16> row_filter_{};
  uint64_t predicate_relations_ = 0;  ///< The relation_bit() of every range and scan.
  std::vector<RowRead> rows_;
  size_t sorted_rows_ = 0;
  /// Where the rows that were read have moved since, with the columns that were read.
  std::map<std::pair<const Relation*, RowId>, ColumnMask> moved_rows_;
  std::vector<RangeRead> ranges_;
  std::vector<ScanRead> scans_;
  Scratch scratch_;
};

}  // namespace tine::mvcc
