#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "mvcc/lock_strength.hpp"
#include "mvcc/read_view.hpp"
#include "types/datum.hpp"

namespace tine::storage {
class Table;
}

namespace tine::mvcc {

class Index;
class Transaction;
struct IndexSpec;
struct RelationState;
struct SharedState;

enum class WriteResult : uint8_t {
  Done,
  AlreadyChanged,  ///< This statement has inserted, updated or deleted the row: nothing was done.
  Skipped,         ///< Under WaitPolicy::Skip, another transaction holds the row.
};

struct InsertResult {
  enum class Outcome : uint8_t {
    Inserted,
    Conflict,
    ConflictInStatement,  ///< With a row that this statement has inserted or updated.
  };

  RowId row;  ///< The new row, or the one in its way.
  Outcome outcome;
};

/// A versioned table and its indexes. Values are copied in. A write to a row that another
/// transaction holds waits for it; one to a row changed since the snapshot throws 40001. After any
/// throw the caller must roll back, at least to a mark taken before the call.
class Relation : public std::enable_shared_from_this<Relation> {
 public:
  Relation(SharedState& shared, uint64_t id, std::string name, std::vector<ColumnSpec> columns);
  ~Relation();

  uint64_t id() const { return id_; }
  std::span<const ColumnSpec> columns() const;

  /// Fetches `columns` into `out`, unless the view does not see the row.
  bool read(const ReadView& view, RowId row, Columns columns, Datum* out) const;

  /// `values` is a whole row. Throws 23502 and 23505.
  RowId insert(Transaction& transaction, const Datum* values);
  /// For ON CONFLICT: inserts unless a row has the same key in one of `arbiters` (if none is given,
  /// any unique index). It does not lock that row, which at READ COMMITTED the statement may not
  /// see.
  InsertResult try_insert(Transaction& transaction, const Datum* values,
                          std::span<const Index* const> arbiters);
  /// `values` go with `columns`. The row moves if a key changes or its chunk is frozen; `new_row`,
  /// if given, is set to where it is afterwards.
  WriteResult update(Transaction& transaction, RowId row, Columns columns, const Datum* values,
                     RowId* new_row = nullptr);
  WriteResult remove(Transaction& transaction, RowId row);
  /// FOR UPDATE and its weaker forms. Never gives AlreadyChanged.
  WriteResult lock(Transaction& transaction, RowId row, WaitPolicy policy = WaitPolicy::Wait,
                   LockStrength strength = LockStrength::Update);
  /// How an update holds a row if it changes these columns.
  LockStrength strength_of_update(Columns columns) const;

  // For foreign keys. They look for rows whose `columns` equal `values` in the latest state,
  // whatever the snapshot, through an index if one fits. Rows that others have not yet committed
  // are passed over, and a NULL matches nothing.

  /// Takes FOR KEY SHARE on the parent row, or returns false if there is none. Above READ COMMITTED
  /// it throws 40001 if only the snapshot still has one.
  bool share_key(Transaction& transaction, Columns columns, const Datum* values) const;
  /// A further condition, on columns whose values cannot be looked up.
  struct RowTest {
    Columns columns;
    FunctionRef<bool(const Datum* values)> passes;
  };
  /// Visits the rows until `visit` returns false. Waits for transactions that are deleting one, or
  /// changing its `columns` or those of `test`.
  void find_latest(Transaction& transaction, Columns columns, const Datum* values,
                   FunctionRef<bool(RowId)> visit, const RowTest* test = nullptr) const;
  bool exists_latest(Transaction& transaction, Columns columns, const Datum* values,
                     const RowTest* test = nullptr) const;

  // Schema changes need the exclusive table lock, unless they say otherwise. Only the creation of
  // an index is undone by a rollback.

  /// Builds an index on all cores, and maintains it from now on. A Share lock will do. Throws
  /// 23505.
  std::shared_ptr<Index> create_index(Transaction& transaction, IndexSpec spec);
  /// The same under ShareUpdateExclusive, for a READ COMMITTED transaction that has not written.
  std::shared_ptr<Index> create_index_concurrently(Transaction& transaction, IndexSpec spec);
  /// Stops maintaining an index, for good: call it from the commit hook.
  void detach_index(const std::shared_ptr<Index>& index);
  /// Gives up the rows and the indexes, whoever still points to them. Also for the commit hook.
  void drop();
  bool is_dropped() const;
  /// The names that errors use.
  std::string name() const;
  void rename(std::string name);
  /// As storage::Table::set_columns(). A new column that is nullable has no NOT NULL check yet.
  void set_columns(std::vector<ColumnSpec> columns);
  /// Gives up the values of a dropped column. For the commit hook.
  void discard_column(ColumnId column);
  /// Turns the NOT NULL check on or off for a column that is nullable.
  void set_not_null(ColumnId column, bool not_null);

  bool has_indexes() const;
  /// Includes uncommitted changes.
  uint64_t approximate_rows() const;
  /// Roughly how many rows were ever inserted, updated or deleted. It only grows.
  uint64_t change_count() const;
  /// How many forks came before the latest commit that changed its rows. A child that had as many
  /// before it has them all.
  uint64_t forks_before_last_commit() const;
  /// Gives `sink` about `count` whole rows, evenly spread, or all if there are no more.
  /// Each pick gives `run` adjacent rows, or none of them.
  void sample(const ReadView& view, uint64_t count, RowSink& sink, uint32_t run = 1) const;

  /// For this folder, the freezer and recovery.
  storage::Table& table() const { return *table_; }
  RelationState& state() const { return *state_; }

  bool logged = true;  ///< Whether its rows belong in the log. Set it before the first write.
  /// The table lock that its readers and writers hold; id() unless it is changed.
  std::atomic<uint64_t> lock_id;

 private:
  uint64_t id_;
  std::unique_ptr<storage::Table> table_;
  std::unique_ptr<RelationState> state_;
};

}  // namespace tine::mvcc
