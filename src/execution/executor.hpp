#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "execution/plan_source.hpp"
#include "execution/result_handler.hpp"
#include "execution/routing.hpp"
#include "execution/row_buffer.hpp"
#include "execution/statement_host.hpp"
#include "mvcc/transaction.hpp"
#include "runtime/execution.hpp"
#include "runtime/schedule/scheduler.hpp"
#include "snapshot/counters.hpp"

namespace tine::execution {

struct Invocation {
  const Plan* plan = nullptr;
  Row parameters;
  // See RunOptions.
  runtime::RowFeed* feed = nullptr;
  bool reads_latest = false;
};

enum class Ending : uint8_t {
  LeaveOpen,
  Commit,  ///< The statement is its whole transaction, which a conflict may start again.
};

/// What the last statement did, and where.
struct ExecutionReport {
  std::string_view command;
  int64_t rows = 0;
  const PlanVariant* variant = nullptr;
  uint64_t snapshot = 0;  ///< Its number, or 0 for this process.
  snapshot::Counters counters;

  Completion completion() const {
    return {command, command == "CALL" ? Completion::kNoCount : rows};
  }
};

/// Runs one session's planned statements: locks their tables, routes them, and retries them.
class Executor {
 public:
  explicit Executor(SessionContext& session);

  /// `resolve` gives a plan for the session's current catalog, and is asked again whenever that
  /// no longer fits. The plan must live until it is, or until this returns.
  const ExecutionReport& execute(FunctionRef<Invocation()> resolve, ResultHandler& handler,
                                 Ending ending);

  /// No row leaves before the commits that it may show are durable.
  void await_commits_seen();

  /// Whether generated code is on this thread's stack.
  bool is_running() const { return running_; }

  PlanSource plans;
  Router router;

 private:
  /// Empty unless the statement is to run on a snapshot.
  using Ticket = std::optional<runtime::Scheduler::Ticket>;

  Invocation begin_statement(FunctionRef<Invocation()> resolve, Ticket& ticket);
  void await_admission(const Invocation& invocation, Ticket& ticket);
  /// Moves the session on to the latest catalog, and says whether that calls for another plan.
  bool is_outdated(const Plan& plan);
  void read_awaiting_commits(const Invocation& invocation, RowSink& sink);
  void read(const Invocation& invocation, Ticket& ticket, RowSink& sink);
  /// False if the query is to run in this process after all.
  bool try_snapshots(const Invocation& invocation, runtime::Scheduler::Ticket& ticket,
                     RowSink& sink);
  bool read_on_snapshot(const Invocation& invocation, runtime::Scheduler::Ticket& ticket,
                        RowSink& sink);
  bool try_write(const Invocation& invocation, ResultHandler& handler, Ending ending);
  bool prepare_retry(const Error& error, mvcc::Transaction::Mark start, Ending ending);
  runtime::Outcome run_here(const Invocation& invocation, RowSink& sink);
  runtime::Outcome run_on_threads(const PlanVariant& variant);
  runtime::Outcome run(runtime::Execution& execution, const PlanVariant& variant);
  void record_reads(const PlanVariant& variant);

  SessionContext& session_;
  StatementHost host_;
  runtime::Execution execution_;
  mvcc::ReadView latest_view_;
  RowBuffer held_rows_;
  ExecutionReport report_;
  bool running_ = false;
};

Error read_only_violation(std::string_view command);

}  // namespace tine::execution
