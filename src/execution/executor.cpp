#include "execution/executor.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "base/scope_exit.hpp"
#include "catalog/table.hpp"
#include "execution/session_context.hpp"
#include "memory/accounting.hpp"
#include "mvcc/relation.hpp"
#include "snapshot/query.hpp"
#include "snapshot/snapshot.hpp"

namespace tine::execution {
namespace {

/// For a query that must run on a snapshot. One may be evicted for garbage that it inherited, and
/// the next is forked without that. Each such eviction at least doubles the free memory.
constexpr unsigned kSnapshotAttempts = 3;

/// Tells whether a failed attempt has already sent something.
class WatchedSink final : public RowSink {
 public:
  explicit WatchedSink(RowSink& target) : target_(target) {}

  void add_row(Row row) override {
    used = true;
    target_.add_row(row);
  }

  const RowFormat* row_format() override { return target_.row_format(); }

  void add_formatted(std::string_view bytes, size_t rows) override {
    used = true;
    target_.add_formatted(bytes, rows);
  }

  bool used = false;

 private:
  RowSink& target_;
};

class AwaitingSink final : public RowSink {
 public:
  AwaitingSink(RowSink& target, FunctionRef<void()> await) : target_(target), await_(await) {}

  void add_row(Row row) override {
    await_();
    target_.add_row(row);
  }

 private:
  RowSink& target_;
  FunctionRef<void()> await_;
};

/// Transactions that keep aborting each other need to fall out of step.
void back_off(unsigned attempt) {
  constexpr unsigned kImmediateAttempts = 4;
  constexpr unsigned kLongestMicroseconds = 2000;
  if (attempt < kImmediateAttempts) return;
  const auto noise = std::chrono::steady_clock::now().time_since_epoch().count();
  std::this_thread::sleep_for(
      std::chrono::microseconds(noise % std::min(10 * attempt, kLongestMicroseconds)));
}

}  // namespace

Executor::Executor(SessionContext& session)
    : plans(session), router(session), session_(session), host_(session, plans) {
  execution_.context = {.transaction = &session.transaction.rows,
                        .environment = &session.environment,
                        .interrupt = &session.interrupt,
                        .host = &host_,
                        .most_threads = session.resources.query_workers};
}

const ExecutionReport& Executor::execute(FunctionRef<Invocation()> resolve, ResultHandler& handler,
                                         Ending ending) {
  router.begin_statement(ending == Ending::Commit);
  for (unsigned attempt = 0;; ++attempt) {
    Ticket ticket;
    const Invocation invocation = begin_statement(resolve, ticket);
    const Plan& plan = *invocation.plan;
    if (plan.modifies && session_.transaction.read_only) throw read_only_violation(plan.command);
    // After a failure of the log, a relation may have columns that the catalog has given up.
    if (plan.local->summary.writes) session_.transaction.require_working_log();
    report_.command = plan.command;
    const MemoryReserve reserve(plan.runs_when_full);

    // A transaction of one statement waits at its commit anyway.
    const bool follows_rows = ending != Ending::Commit && !ticket && !invocation.reads_latest &&
                              plan.local->summary.reads_by_index_alone;
    if (follows_rows) session_.transaction.rows.follow_rows_read();

    if (!plan.local->summary.writes) {
      session_.transaction.rows.set_view_expendable(plan.tables.empty());
      await_commits_seen();
      if (plan.signature.returns_rows) handler.begin_rows(plan.signature.columns);
      follows_rows ? read_awaiting_commits(invocation, handler) : read(invocation, ticket, handler);
      if (ending == Ending::Commit) session_.commit();
      return report_;
    }
    if (try_write(invocation, handler, ending)) return report_;
    session_.interrupt.check();
    back_off(attempt);
  }
}

/// The catalog is looked at again after the snapshot has been taken. Otherwise a commit of
/// "REVOKE SELECT; INSERT" just before the snapshot would show its rows under the old grant.
Invocation Executor::begin_statement(FunctionRef<Invocation()> resolve, Ticket& ticket) {
  TransactionBlock& transaction = session_.transaction;
  while (true) {
    transaction.rows.set_view_expendable(true);
    ticket.reset();  // Nobody waits for a lock while others may be waiting for its memory.
    const Invocation invocation = resolve();
    for (const auto& [table, mode] : invocation.plan->tables)
      transaction.rows.lock_table(table, mode);
    if (is_outdated(*invocation.plan)) continue;
    if (invocation.plan->remote) await_admission(invocation, ticket);
    transaction.rows.begin_statement();
    if (!is_outdated(*invocation.plan)) return invocation;
  }
}

/// This comes before the statement takes its view, so a waiting query keeps no versions alive.
void Executor::await_admission(const Invocation& invocation, Ticket& ticket) {
  const Plan& plan = *invocation.plan;
  if (invocation.reads_latest || !router.prefers_snapshot(plan)) return;
  ticket.emplace(session_.resources.scheduler, session_.id, session_.preferences->priority,
                 plan.remote_working_bytes);
  if (!ticket->is_admitted())
    session_.transaction.rows.wait_parked([&] { ticket->await_admission(session_.interrupt); });
}

bool Executor::is_outdated(const Plan& plan) {
  return session_.transaction.catalog.refresh() && !plan.footprint.holds_in(session_.catalog());
}

void Executor::await_commits_seen() {
  session_.transaction.depend_on(session_.transaction.rows.newest_commit_seen());
  session_.transaction.await_durability();
}

/// Each row that is found may add to the commits seen. Even an error or a row's absence shows them.
void Executor::read_awaiting_commits(const Invocation& invocation, RowSink& sink) {
  const auto await = [this] { await_commits_seen(); };
  AwaitingSink awaiting(sink, await);
  try {
    run_here(invocation, awaiting);
  } catch (const Error&) {
    await();
    throw;
  }
  await();
}

void Executor::read(const Invocation& invocation, Ticket& ticket, RowSink& sink) {
  if (ticket && try_snapshots(invocation, *ticket, sink)) return;
  ticket.reset();
  run_here(invocation, sink);
}

bool Executor::try_snapshots(const Invocation& invocation, runtime::Scheduler::Ticket& ticket,
                             RowSink& sink) {
  WatchedSink watched(sink);
  for (unsigned attempt = 1;; ++attempt) {
    try {
      return read_on_snapshot(invocation, ticket, watched);
    } catch (const snapshot::Unavailable& cause) {
      if (watched.used) throw;
      if (session_.preferences->execution != ExecutionSite::Snapshot) return false;
      if (cause.state != sqlstate::kOutOfMemory || attempt == kSnapshotAttempts) throw;
    }
  }
}

bool Executor::read_on_snapshot(const Invocation& invocation, runtime::Scheduler::Ticket& ticket,
                                RowSink& sink) {
  const Plan& plan = *invocation.plan;
  mvcc::Transaction& rows = session_.transaction.rows;
  bool released_view = false;
  try {
    const Router::Destination destination = router.choose(plan);
    if (!destination.snapshot) return false;
    record_reads(*plan.remote);
    // The child has its own copy of the versions, so a long query need not keep them here.
    released_view = router.may_change_view() && !plan.tables.empty();
    if (released_view) rows.release_snapshot();
    const snapshot::Query query{
        .program = plan.remote->program(session_.resources.compiler, session_.catalog()),
        .view = destination.view,
        .environment = session_.environment,
        .parameter_types = plan.parameter_types,
        .parameters = invocation.parameters,
        .result_types = plan.result_types};
    snapshot::QueryOutcome outcome =
        snapshot::run_query(*destination.snapshot, query, ticket, session_.interrupt, sink);
    report_ = {plan.command, outcome.rows, plan.remote.get(), destination.snapshot->number(),
               std::move(outcome.counters)};
    return true;
  } catch (const snapshot::Unavailable&) {
    if (released_view) {
      rows.next_statement();
      await_commits_seen();
    }
    throw;
  }
}

/// Rows are held back until the statement can no longer be retried.
bool Executor::try_write(const Invocation& invocation, ResultHandler& handler, Ending ending) {
  const StatementSignature& signature = invocation.plan->signature;
  mvcc::Transaction& rows = session_.transaction.rows;
  const mvcc::Transaction::Mark start = rows.mark();
  bool rolled_back = false;
  const ScopeExit free_rows([&] {
    if (signature.returns_rows) held_rows_.reset({});
  });
  try {
    if (signature.returns_rows) held_rows_.reset(signature.columns);
    rolled_back = run_here(invocation, held_rows_).rolled_back;
    held_rows_.require_room_to_send();
    if (rolled_back) rows.rollback_to(start);
    if (ending == Ending::Commit) session_.commit();
  } catch (const Error& error) {
    if (invocation.feed || !prepare_retry(error, start, ending)) throw;
    return false;
  }

  // Whatever client_min_messages says, since nothing else tells this call from one that worked.
  if (rolled_back) {
    handler.notice(Severity::Notice,
                   Error(sqlstate::kTransactionRollback, "the procedure rolled back its work"));
  }
  if (signature.returns_rows) {
    rows.set_view_expendable(true);
    if (ending != Ending::Commit) await_commits_seen();
    // What is committed must not be reported as failed.
    const InterruptScope uninterrupted(ending == Ending::Commit ? nullptr : &session_.interrupt);
    std::optional<MemoryOverdraft> overdraft;
    if (ending == Ending::Commit) overdraft.emplace();
    handler.begin_rows(signature.columns);
    for (size_t i = 0; i < held_rows_.size() && !rolled_back; ++i) handler.add_row(held_rows_[i]);
  }
  return true;
}

bool Executor::prepare_retry(const Error& error, mvcc::Transaction::Mark start, Ending ending) {
  TransactionBlock& transaction = session_.transaction;
  const bool conflict =
      error.state == sqlstate::kSerializationFailure || error.state == sqlstate::kSnapshotTooOld;
  if (conflict && transaction.rows.active() &&
      transaction.rows.isolation() == mvcc::Isolation::ReadCommitted) {
    transaction.rows.rollback_to(start, mvcc::Transaction::RowLocks::Keep);
  } else if (ending == Ending::Commit && (conflict || error.state == sqlstate::kDeadlockDetected)) {
    transaction.rollback();
    transaction.begin();
  } else {
    return false;
  }
  // Rows that a failed log has left changed would conflict for ever.
  transaction.require_working_log();
  transaction.catalog.refresh();
  return true;
}

runtime::Outcome Executor::run_here(const Invocation& invocation, RowSink& sink) {
  const Plan& plan = *invocation.plan;
  host_.begin_statement();
  execution_.context.view = &session_.transaction.rows.view();
  if (invocation.reads_latest) [[unlikely]] {
    latest_view_ = session_.transaction.rows.view();
    latest_view_.snapshot = session_.resources.transactions.last_commit();
    execution_.context.view = &latest_view_;
  }
  execution_.context.parameters = invocation.parameters.data();
  execution_.context.sink = plan.signature.returns_rows ? &sink : nullptr;
  execution_.context.feed = invocation.feed;
  const PlanVariant& variant = *plan.local;
  if (variant.options.parallel && variant.summary.writes) [[unlikely]]
    return run_on_threads(variant);
  return run(execution_, variant);
}

/// A write must stay in this process. Its workers hold large buffers, so they end with it.
runtime::Outcome Executor::run_on_threads(const PlanVariant& variant) {
  record_reads(variant);
  const std::unique_ptr<runtime::Dispatcher> threads =
      runtime::make_parallel_dispatcher(session_.resources.query_workers);
  runtime::Execution execution;
  execution.context = execution_.context;
  execution.context.dispatcher = threads.get();
  return run(execution, variant);
}

runtime::Outcome Executor::run(runtime::Execution& execution, const PlanVariant& variant) {
  runtime::Program& program = variant.program(session_.resources.compiler, session_.catalog());
  // Nobody watches this run's functions, so the estimate decides.
  constexpr double kNanosecondsWorthOptimizing = 50e6;
  if (variant.options.parallel && variant.summary.cost > kNanosecondsWorthOptimizing)
    program.request_optimization();
  running_ = true;
  const ScopeExit ran([this] { running_ = false; });
  const runtime::Outcome outcome = execution.run(program);
  report_.rows = outcome.rows;
  report_.variant = &variant;
  report_.snapshot = 0;
  if (variant.options.count_rows) {
    report_.counters = {{execution.counters().begin(), execution.counters().end()},
                        {execution.times().begin(), execution.times().end()}};
  }
  return outcome;
}

/// For a plan whose scans run where they cannot note their own reads.
void Executor::record_reads(const PlanVariant& variant) {
  for (const planner::TableRead& read : variant.summary.tables) {
    const std::vector<mvcc::ColumnId> columns(read.columns.begin(), read.columns.end());
    session_.transaction.rows.record_read(*read.table->relation, columns);
  }
}

Error read_only_violation(std::string_view command) {
  return {sqlstate::kReadOnlyTransaction, "cannot execute {} in a read-only transaction", command};
}

}  // namespace tine::execution
