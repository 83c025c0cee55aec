#include "execution/routing.hpp"

#include <algorithm>
#include <chrono>

#include "catalog/table.hpp"
#include "execution/plan.hpp"
#include "execution/session_context.hpp"
#include "mvcc/relation.hpp"
#include "snapshot/supervisor.hpp"

namespace tine::execution {
namespace {

/// Below this, the messages and waking the workers cost as much as they save.
constexpr double kExpensiveNanoseconds = 500e3;

/// A query on a snapshot keeps no transaction thread busy and holds back no version collection,
/// which is worth a somewhat slower plan.
constexpr double kSnapshotPreference = 1.5;

}  // namespace

bool is_expensive(double cost) { return cost >= kExpensiveNanoseconds; }

double Router::saving(const Plan& plan) const {
  return kSnapshotPreference * plan.local->summary.cost -
         plan.remote->summary.cost / session_.resources.query_workers;
}

bool Router::prefers_snapshot(const Plan& plan) const {
  return plan.remote &&
         (session_.preferences->execution == ExecutionSite::Snapshot || saving(plan) > 0);
}

Router::Destination Router::choose(const Plan& plan) {
  if (!prefers_snapshot(plan)) return {};
  snapshot::Supervisor& snapshots = session_.resources.snapshots;
  const mvcc::Transaction& rows = session_.transaction.rows;

  snapshot::Need need = need_for_tables_of(plan);
  need.min_number = first_snapshot_with_own_work(plan);
  if (need.min_number == 0 && may_change_view())
    need.max_staleness = session_.preferences->max_staleness;

  Destination destination{snapshots.find(need), rows.view()};
  if (!destination.snapshot) {
    const std::chrono::nanoseconds pause = snapshots.expected_pause();
    // A session that takes stale answers will use the snapshot many times.
    const bool worth_a_fork = session_.preferences->execution == ExecutionSite::Snapshot ||
                              need.max_staleness > pause ||
                              saving(plan) > static_cast<double>(pause.count());
    if (!worth_a_fork) return {};
    destination.snapshot = snapshots.acquire(need, session_.interrupt);
  }
  const mvcc::Timestamp held = destination.snapshot->moment().timestamp;
  first_missed_commit_ = need.is_up_to_date(destination.snapshot->moment()) ? 0 : held + 1;
  destination.view.snapshot = std::min(destination.view.snapshot, held);
  return destination;
}

bool Router::may_change_view() const {
  return session_.transaction.rows.isolation() == mvcc::Isolation::ReadCommitted ||
         statement_is_transaction_;
}

/// Only the tables that the plan reads must be there, and up to date.
snapshot::Need Router::need_for_tables_of(const Plan& plan) const {
  const TransactionBlock& transaction = session_.transaction;
  snapshot::Need need{.moment = {transaction.rows.view().snapshot}, .unchanged_since_fork = 0};
  const catalog::Catalog& committed = transaction.catalog.base();
  for (const auto& [id, mode] : plan.tables) {
    if (committed.find(id))
      need.moment.catalog_version = std::max(need.moment.catalog_version, committed.version_of(id));
  }
  for (const planner::TableRead& read : plan.remote->summary.tables) {
    need.unchanged_since_fork =
        std::max(need.unchanged_since_fork, read.table->relation->forks_before_last_commit());
  }
  return need;
}

uint64_t Router::first_snapshot_with_own_work(const Plan& plan) {
  const TransactionBlock& transaction = session_.transaction;
  const OwnWork work{transaction.number(), transaction.rows.write_count(),
                     transaction.catalog.edit_count()};
  if (work.writes == 0 && plan.only_for_transaction == 0) return 0;
  if (work != known_work_) {
    known_work_ = work;
    first_snapshot_with_known_work_ = session_.resources.snapshots.next_number();
  }
  return first_snapshot_with_known_work_;
}

}  // namespace tine::execution
