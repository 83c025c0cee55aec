#include "bench/workloads/sql_terminal.hpp"

namespace tine::bench::workloads {
namespace {

struct RollbackListener : execution::ResultHandler {
  void notice(execution::Severity /*severity*/, const Error& notice) override {
    rolled_back |= notice.state == sqlstate::kTransactionRollback;
  }
  void complete(const execution::Completion& completion) override {
    was_empty = completion.command.empty();
  }

  bool rolled_back = false;
  bool was_empty = false;
};

/// A statement tells its number of parameters only once it is prepared, and may not be valid with
/// the types that it would infer for them. So all that its text could name are declared.
engine::PreparedPtr prepare_with_draws(engine::Session& session, std::string_view sql) {
  constexpr size_t kMostDraws = 999;
  size_t count = 0;
  for (size_t number = 1; number <= kMostDraws; ++number) {
    if (sql.find(fmt::format("${}", number)) != std::string_view::npos) count = number;
  }
  engine::PreparedPtr prepared = session.prepare(sql, std::vector<Type>(count, TypeId::Double));
  if (engine::Session::signature(*prepared).parameters.size() > count) {
    throw Error(sqlstate::kInvalidParameterValue, "a transaction's parameters are $1 to ${}",
                kMostDraws);
  }
  return prepared;
}

}  // namespace

SqlTerminal::SqlTerminal(engine::Session& session, std::span<const driver::SqlFile> statements,
                         const driver::Mix& mix, Random random)
    : Terminal(session), statements_(statements), mix_(mix), random_(random) {
  for (const driver::SqlFile& statement : statements) {
    statement.naming_errors(
        [&] { prepared_.push_back(prepare_with_draws(session, statement.text)); });
  }
}

driver::Outcome SqlTerminal::run_one(int64_t /*microseconds*/) {
  driver::Outcome outcome{mix_.draw(random_)};
  engine::PreparedStatement& statement = *prepared_[outcome.kind];
  draws_.resize(engine::Session::signature(statement).parameters.size());
  for (Datum& draw : draws_) draw = Datum::of_double(random_.fraction());
  statements_[outcome.kind].naming_errors([&] {
    const auto listener = run_to_end<RollbackListener>(statement, draws_);
    if (listener.was_empty || session().transaction_status() != engine::TransactionStatus::Idle) {
      throw Error(sqlstate::kInvalidParameterValue, "a transaction must be one complete statement")
          .with_hint("Put several statements in a procedure, and CALL it.");
    }
    outcome.rolled_back = listener.rolled_back;
  });
  return outcome;
}

}  // namespace tine::bench::workloads
