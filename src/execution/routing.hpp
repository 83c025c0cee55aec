#pragma once

#include <cstdint>
#include <memory>

#include "mvcc/read_view.hpp"

namespace tine::snapshot {
class Snapshot;
struct Need;
}  // namespace tine::snapshot

namespace tine::execution {

struct Plan;
class SessionContext;

/// Whether a plan of this cost, in nanoseconds, could gain from a snapshot and its workers.
bool is_expensive(double cost);

/// Decides, for one session, whether a query runs in this process or on a snapshot.
class Router {
 public:
  struct Destination {
    std::shared_ptr<snapshot::Snapshot> snapshot;  ///< Null for this process.
    mvcc::ReadView view;                           ///< Older than the statement's if it may be.
  };

  explicit Router(SessionContext& session) : session_(session) {}

  void begin_statement(bool is_transaction) {
    statement_is_transaction_ = is_transaction;
    first_missed_commit_ = 0;
  }
  /// For the statement that has just begun. Throws snapshot::Unavailable.
  Destination choose(const Plan& plan);
  /// What choose() would probably say, without forking.
  bool prefers_snapshot(const Plan& plan) const;
  /// False if the transaction has promised one state to all its statements.
  bool may_change_view() const;
  /// The oldest commit from before the latest statement that its snapshot lacked; 0 if none.
  mvcc::Timestamp first_missed_commit() const { return first_missed_commit_; }

 private:
  /// What a transaction has done that no commit shows.
  struct OwnWork {
    bool operator==(const OwnWork&) const = default;

    uint64_t transaction = 0;
    uint64_t writes = 0;
    uint64_t catalog_edits = 0;
  };

  snapshot::Need need_for_tables_of(const Plan& plan) const;
  uint64_t first_snapshot_with_own_work(const Plan& plan);
  double saving(const Plan& plan) const;

  SessionContext& session_;
  bool statement_is_transaction_ = false;  ///< The running statement commits as it ends.
  mvcc::Timestamp first_missed_commit_ = 0;
  OwnWork known_work_;
  uint64_t first_snapshot_with_known_work_ = 0;
};

}  // namespace tine::execution
