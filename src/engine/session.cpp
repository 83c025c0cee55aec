#include "engine/session.hpp"

#include <algorithm>
#include <chrono>

#include "base/report.hpp"
#include "base/scope_exit.hpp"
#include "copy/copy.hpp"
#include "ddl/ddl.hpp"
#include "engine/commands/commands.hpp"
#include "engine/commands/cursor.hpp"
#include "engine/database.hpp"
#include "engine/prepared_statement.hpp"
#include "engine/services.hpp"
#include "engine/session_state.hpp"
#include "engine/watchdog.hpp"
#include "execution/executor.hpp"
#include "execution/statement_context.hpp"
#include "functions/regex_cache.hpp"
#include "parser/split.hpp"
#include "types/utf8.hpp"

namespace tine::engine {
namespace {

using State = execution::TransactionBlock::State;

int64_t current_timestamp() {
  using namespace std::chrono;
  constexpr sys_days kEpoch = year(2000) / 1 / 1;
  return duration_cast<microseconds>(system_clock::now() - kEpoch).count();
}

/// Forgets a cancellation that came too late for the statement that it was meant for.
void accept_request(SessionState& session) {
  if (session.interrupt.raised()) [[unlikely]] {
    if (session.interrupt.reason() == Interrupt::Reason::Shutdown) session.interrupt.check();
    session.interrupt.clear();
  }
  session.environment.statement_time = current_timestamp();
}

ErrorSubject with_table_named(ErrorSubject subject, const catalog::Catalog& catalog) {
  if (const catalog::Object* table =
          catalog.find(static_cast<catalog::ObjectId>(subject.table_id))) {
    subject.schema = catalog.find(table->schema)->name;
    subject.table = table->name;
  }
  return subject;
}

/// The exception being handled, with the values of rows in its detail if `role` may read them.
Error current_error_for(catalog::ObjectId role, const catalog::Catalog& catalog) {
  Error error = current_error();
  const Error::RowDetail rows = std::exchange(error.row_detail, {});
  const catalog::Object* table = catalog.find(static_cast<catalog::ObjectId>(rows.table));
  if (table && catalog.may_read(role, *table)) error.detail = rows.text;
  if (!error.subject) return error;
  ErrorSubject named = with_table_named(*error.subject, catalog);
  return std::move(error).about(std::move(named));
}

/// Runs `body` as one statement: in a transaction, under the time-out, and failing that
/// transaction if it throws. `body` is told whether the statement is all that there is to it.
template <class Body>
void as_statement(SessionState& session, Body body) {
  execution::TransactionBlock& transaction = session.transaction;
  try {
    session.apply_preferences();
    const Watchdog::Watch watch(*session.services.watchdog, session.interrupt,
                                session.settings->statement_timeout);
    const InterruptScope interruptible(&session.interrupt);
    const ScopeExit trim(trim_regex_cache);
    const bool is_first = transaction.state() == State::Idle;
    if (is_first) {
      transaction.begin();
      session.environment.transaction_time = session.environment.statement_time;
    }
    if (transaction.state() != State::Failed) transaction.catalog.try_refresh();
    body(is_first);
    if (transaction.rows.active()) transaction.rows.end_statement();
  } catch (...) {
    // Failing forgets the tables and grants that the transaction made.
    const catalog::CatalogPtr catalog = transaction.catalog.catalog();
    transaction.fail();
    session.apply_preferences();
    commands::close_ended_cursors(session);
    throw current_error_for(session.role, *catalog);
  }
  session.apply_preferences();
  if (!session.cursors.empty()) commands::close_ended_cursors(session);
}

void commit_if_implicit(SessionState& session) {
  if (session.transaction.state() == State::Implicit) session.commit();
}

execution::Ending ending_for(bool alone) {
  return alone ? execution::Ending::Commit : execution::Ending::LeaveOpen;
}

/// Outside a block, a named portal keeps its transaction open until the Sync.
bool has_named_portal(const SessionState& session) {
  return std::ranges::any_of(session.cursors,
                             [](const auto& entry) { return !entry.second->held; });
}

execution::Completion run_text(SessionState& session, std::string_view text,
                               execution::ResultHandler& handler, bool alone) {
  execution::PlanSource& plans = session.executor->plans;
  execution::PlanPtr plan =
      session.transaction.state() == State::Failed ? nullptr : plans.for_text(text);
  if (!plan) {
    commands::CommandContext context(session, handler);
    return commands::execute(context, plans.parse_utility(text));
  }
  bool first_use = true;
  if (!session.cursors.empty() && plan->local->summary.writes) {
    commands::run_bound_queries(session);
    first_use = false;  // Planning for those may have replaced the literals.
  }
  const auto resolve = [&] {
    if (!std::exchange(first_use, false)) plan = plans.for_text(text);
    return execution::Invocation{plan.get(), plans.literals()};
  };
  return session.executor->execute(resolve, handler, ending_for(alone)).completion();
}

parser::Script split_checked(SessionState& session, std::string_view sql) {
  try {
    utf8::validate(sql);
    return parser::split_statements(sql);
  } catch (...) {
    session.transaction.fail();
    throw current_error();
  }
}

}  // namespace

Session::Session(Database& database, const SessionOptions& options)
    : state_(std::make_unique<SessionState>(database.services(), options)) {}

Session::~Session() {
  state_->transaction.rollback();
  if (state_->search_path().temporary_schema.empty()) return;
  try {
    state_->interrupt.clear();
    as_statement(*state_, [&](bool /*is_first*/) {
      execution::ResultHandler nobody;
      execution::StatementContext context(*state_, nobody);
      state_->transaction.read_only = false;
      ddl::drop_temporary_objects(context);
      state_->transaction.commit();
    });
  } catch (const Error& error) {
    report("temporary tables stay until the next start: {}", error.message);
  }
}

void Session::execute(std::string_view sql, execution::ResultHandler& handler) {
  accept_request(*state_);
  const parser::Script script = split_checked(*state_, sql);
  if (script.statements.empty()) handler.complete({});
  for (const parser::StatementText& statement : script.statements) {
    const bool is_last = &statement == &script.statements.back();
    try {
      as_statement(*state_, [&](bool is_first) {
        const execution::Completion completion =
            run_text(*state_, statement.text, handler, is_first && is_last);
        if (is_last) commit_if_implicit(*state_);
        handler.complete(completion);
      });
    } catch (Error& error) {
      if (error.position != Error::kNoPosition)
        error.position += static_cast<int>(statement.offset);
      throw;
    }
  }
}

execution::CollectedResult Session::query(std::string_view sql) {
  execution::CollectedResult result;
  execute(sql, result);
  return result;
}

PreparedPtr Session::prepare(std::string_view sql, std::span<const Type> declared) {
  accept_request(*state_);
  const parser::Script script = split_checked(*state_, sql);
  const parser::StatementText statement =
      script.statements.empty() ? parser::StatementText() : script.statements.front();
  PreparedPtr prepared;
  try {
    as_statement(*state_, [&](bool is_first) {
      if (script.statements.size() > 1) {
        throw Error(sqlstate::kSyntaxError,
                    "cannot insert multiple commands into a prepared statement");
      }
      if (state_->transaction.state() == State::Failed)
        commands::refuse_in_failed_transaction(*state_, parser::parse(statement.text));
      prepared = std::make_shared<PreparedStatement>(*state_, statement.text, declared);
      if (is_first && !has_named_portal(*state_)) state_->transaction.rollback();
    });
  } catch (Error& error) {
    if (error.position != Error::kNoPosition) error.position += static_cast<int>(statement.offset);
    throw;
  }
  return prepared;
}

const execution::StatementSignature& Session::signature(const PreparedStatement& statement) {
  return statement.signature();
}

void Session::execute(PreparedStatement& statement, Row parameters,
                      execution::ResultHandler& handler, Autocommit autocommit) {
  accept_request(*state_);
  const bool at_once = autocommit == Autocommit::AtOnce;
  as_statement(*state_, [&](bool is_first) {
    const execution::Completion completion =
        statement.run(*state_, parameters, handler, ending_for(is_first && at_once));
    if (at_once) commit_if_implicit(*state_);
    handler.complete(completion);
  });
}

int64_t Session::fetch(Cursor& cursor, int64_t count, FunctionRef<void(Row)> yield) {
  accept_request(*state_);
  int64_t fetched = 0;
  as_statement(*state_, [&](bool /*is_first*/) {
    commands::refuse_in_failed_transaction(*state_);
    cursor.require_rows();
    count = std::min(count, cursor.past_end());
    cursor.look_ahead(*state_, cursor.position() + count);
    fetched = cursor.move(cursor.position(), count, yield);
  });
  return fetched;
}

void Session::refuse_in_failed_transaction(const PreparedStatement* statement) const {
  if (state_->transaction.state() != State::Failed) return;
  if (!statement || !statement->utility()) return commands::refuse_in_failed_transaction(*state_);
  commands::refuse_in_failed_transaction(*state_, *statement->utility());
}

void Session::sync() {
  if (state_->transaction.state() == State::Implicit) {
    as_statement(*state_, [&](bool /*is_first*/) { state_->commit(); });
  } else if (!state_->cursors.empty() && state_->transaction.state() == State::Idle) {
    commands::close_ended_cursors(*state_);
  }
}

void Session::append(std::string_view table, FunctionRef<void(RowSink&)> produce) {
  accept_request(*state_);
  as_statement(*state_, [&](bool /*is_first*/) {
    commands::refuse_in_failed_transaction(*state_);
    execution::ResultHandler nobody;
    execution::StatementContext context(*state_, nobody);
    copy::append(context, table, produce);
    commit_if_implicit(*state_);
  });
}

uint64_t Session::pending_commit() const { return state_->transaction.pending_commit(); }

uint64_t Session::first_missed_commit() const {
  return state_->executor->router.first_missed_commit();
}

TransactionStatus Session::transaction_status() const {
  switch (state_->transaction.state()) {
    case State::Explicit: return TransactionStatus::InBlock;
    case State::Failed: return TransactionStatus::Failed;
    default: return TransactionStatus::Idle;
  }
}

void Session::fail_transaction() {
  state_->transaction.fail();
  state_->apply_preferences();
  commands::close_ended_cursors(*state_);
}

void Session::wait_for_client(FunctionRef<void()> wait) {
  state_->transaction.rows.wait_parked(wait);
}

void Session::set(std::string_view name, std::string_view value) {
  state_->settings.set_initial(name, value);
  state_->apply_preferences();
}

std::string Session::show(std::string_view name) const { return state_->show(name); }

void Session::report_settings(FunctionRef<void(std::string_view, std::string_view)> report) {
  if (state_->reported == state_->settings.version()) return;
  const SessionSettings::Version told = std::exchange(state_->reported, state_->settings.version());
  if (!told) {
    for (const std::string_view name : {"is_superuser", "session_authorization"})
      report(name, show(name));
  }
  for (const SettingDefinition& definition : setting_definitions()) {
    if (!definition.reported) continue;
    const std::string& value = state_->settings->get(definition.name);
    if (!told || SessionSettings::of(told).get(definition.name) != value)
      report(definition.name, value);
  }
}

const Environment& Session::environment() const { return state_->environment; }

Interrupt& Session::interrupt() { return state_->interrupt; }

}  // namespace tine::engine
