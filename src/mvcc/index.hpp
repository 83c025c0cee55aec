#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "mvcc/read_view.hpp"
#include "types/datum.hpp"

namespace tine::mvcc {

class Relation;
class Transaction;
struct IndexState;

struct IndexSpec {
  std::string name;
  std::vector<ColumnId> columns;  ///< Each ascending, with NULLs last.
  bool unique = false;            ///< Keys with a NULL never collide.
};

/// An ordered index of a Relation, in the OLTP process only. Its readers take the transaction, or
/// null, to note their reads at SERIALIZABLE. Key values have their column's Physical (and scale),
/// except that Int8 to Int64 mix freely; a NULL among them matches nothing.
class Index {
 public:
  Index(Relation& relation, IndexSpec spec);
  ~Index();

  Relation& relation() const { return relation_; }
  Columns columns() const { return spec_.columns; }
  bool unique() const { return spec_.unique; }

  /// Views with an older snapshot must not use it. It is 0 unless the build met recent changes.
  Timestamp valid_from() const;

  /// The memory that it takes. Walks the whole tree.
  size_t bytes() const;

  /// The fast way into a unique index: fetches `columns` of the visible row with this whole key,
  /// or returns kNoRow.
  RowId lookup(const ReadView& view, Transaction* transaction, const Datum* key, Columns columns,
               Datum* out) const;
  /// A hint that these whole keys, `count` of them end to end, will soon be looked up for
  /// `columns`. Their cache misses overlap.
  void prefetch(const Datum* keys, uint32_t count, Columns columns) const;

  // No rollback undoes these.
  void rename(std::string name);
  /// Suspends the uniqueness check, between DROP INDEX and its commit. That takes the exclusive
  /// table lock, so an index that is dropped concurrently stays as it is.
  void set_enforced(bool enforced);
  /// Says that others will be using the table when Relation::detach_index() is called.
  void set_dropped_concurrently(bool concurrently);

  /// For the other classes of this folder.
  IndexState& state() const { return *state_; }
  std::string name() const;

 private:
  Relation& relation_;
  IndexSpec spec_;
  std::unique_ptr<IndexState> state_;
};

/// The keys that start with `prefix` and whose next column lies between the bounds. With a bound,
/// rows that have NULL in that column are left out.
struct KeyRange {
  const Datum* prefix = nullptr;
  const Datum* lower = nullptr;  ///< Null for none.
  const Datum* upper = nullptr;
  uint32_t prefix_count = 0;
  bool lower_inclusive = true;
  bool upper_inclusive = true;
  bool backward = false;
};

/// Walks the visible rows of a key range in key order. It needs no construction, holds no lock and
/// may be abandoned or opened again at any time, so it can live on generated code's stack. Its
/// transaction may write meanwhile.
class IndexCursor {
 public:
  /// `range` is consumed here. `columns` must last as long as the cursor, and so must the bytes of
  /// long strings in the range.
  void open(const Index& index, const ReadView& view, Transaction* transaction,
            const KeyRange& range, Columns columns);
  /// Fetches the next row's columns into `out`, or returns kNoRow.
  RowId next(Datum* out);

 private:
  struct State;

  alignas(16) char state_[6400];
};

}  // namespace tine::mvcc
