#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "mvcc/read_view.hpp"
#include "mvcc/table_lock_mode.hpp"

namespace tine::mvcc {

class Relation;
class TransactionManager;
class TransactionState;

/// A session's transactions, one after another. One thread uses it at a time, not always the same.
class Transaction {
 public:
  /// A point to roll back to.
  struct Mark {
    uint64_t steps = 0;
    uint64_t key_shares = 0;
  };

  enum class RowLocks : uint8_t { Release, Keep };

  /// Waits end with an error when `interrupt` is raised. `session` names it to those it blocks.
  explicit Transaction(TransactionManager& manager, const Interrupt* interrupt = nullptr,
                       uint32_t session = 0);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  /// Rolls back.
  ~Transaction();

  /// Takes no snapshot yet.
  void begin(Isolation isolation);
  bool active() const;
  Isolation isolation() const;
  /// Before the first statement only.
  void set_isolation(Isolation isolation);
  /// Lock waits longer than this fail with 55P03; 0 means no limit.
  void set_lock_timeout(uint32_t milliseconds);

  /// Starts a client's statement; take its table locks first. The first one takes the snapshot,
  /// and so does each at READ COMMITTED, which ends the views of earlier statements.
  ReadView begin_statement();
  /// Says that this statement reads rows through indexes alone, and so may miss recent commits.
  void follow_rows_read();
  /// No later commit can have had a part in what it has read, or in the schema that it has used.
  Timestamp newest_commit_seen() const;
  /// Starts a statement that sees all writes so far, on the same snapshot: for the steps of a
  /// procedure. Earlier views stay good. Writes always belong to the newest statement.
  ReadView next_statement();
  /// No view is used until the next statement. At READ COMMITTED the session then holds back no
  /// collection. At other levels it may lose its snapshot if that keeps too many versions; it then
  /// gets 72000 from its next statement, and from a commit that has changes.
  void end_statement();
  /// Holds back no collection for the rest of the statement, which must read no more in this
  /// process. The next statement takes a new snapshot, whatever the level.
  void release_snapshot();
  /// Runs `wait`, which uses no view, in the middle of a statement. Like an idle transaction, it
  /// may lose its snapshot meanwhile, and then throws 72000. Waits for locks do this themselves.
  void wait_parked(FunctionRef<void()> wait);
  /// Says that the running statement reads no rows, or no more. At READ COMMITTED a wait then takes
  /// a new snapshot instead of throwing. It ends with the statement.
  void set_view_expendable(bool expendable);
  const ReadView& view() const;
  bool has_snapshot() const;
  /// In place of the first snapshot: that of a view which stays good during this call.
  void import_snapshot(Timestamp snapshot);

  /// Grows with every row changed or restored, and is 0 until the transaction's first write.
  uint64_t write_count() const;
  /// Whether `test` holds for every relation in which a commit would now change rows.
  bool changes_only(FunctionRef<bool(const Relation&)> test) const;

  Mark mark() const;
  /// Undoes writes, log records and on_rollback() actions since `mark`, newest first. Table locks
  /// stay. With RowLocks::Keep, the rows stay locked for a retry of the statement.
  void rollback_to(Mark mark, RowLocks locks = RowLocks::Release) noexcept;
  void rollback() noexcept;

  /// Returns the commit's timestamp, or if nothing was changed the newest that it saw. On failure
  /// (40001 from validation, or whatever the hook or the log throws) it has rolled back.
  Timestamp commit();
  /// Runs `hook` after validation, inside the commits' critical section and the fork gate, just
  /// before the commit becomes visible. Nothing fails after it. Always takes a timestamp.
  Timestamp commit(FunctionRef<void(Timestamp)> hook);
  struct CommitHooks {
    FunctionRef<void(Timestamp)> before;  ///< As `hook` above.
    FunctionRef<void()> after;            ///< As soon as the commit is visible. Must not throw.
  };
  Timestamp commit(const CommitHooks& hooks);

  /// `action` must not throw. It is dropped at commit.
  void on_rollback(std::function<void()> action);
  /// Opaque bytes that reach the LogSink in order with the row changes.
  void add_log_record(std::string_view record);

  /// Locks a table, by Relation::lock_id or any other number, until the transaction ends. Whoever
  /// reads a relation in the OLTP process must hold its lock in some mode, and whoever writes it in
  /// one that conflicts with Share. A weak lock writes no shared memory. Returns whether it had to
  /// wait, and throws 40P01 on deadlock.
  bool lock_table(uint64_t id, TableLockMode mode, WaitPolicy policy = WaitPolicy::Wait);
  /// In that mode, or one that keeps out more.
  bool holds_table_lock(uint64_t id, TableLockMode mode) const;
  /// Waits for the transactions that such a lock would have to wait for now, and takes none.
  void outwait_table_users(uint64_t id, TableLockMode mode);
  size_t table_lock_count() const;
  /// Gives up the locks taken since there were `count`, after what they guarded has been undone.
  void release_table_locks(size_t count) noexcept;

  /// Notes that these columns of all rows were read, by a query sent to a snapshot: for validation
  /// and for the choice of layouts. Scans and index cursors note their own reads.
  void record_read(const Relation& relation, Columns columns);

  /// For the other classes of this folder.
  TransactionState& state() const { return *state_; }

 private:
  TransactionState* state_;
};

}  // namespace tine::mvcc
