#include "engine/prepared_statement.hpp"

#include "engine/commands/commands.hpp"
#include "engine/commands/cursor.hpp"
#include "engine/session_state.hpp"

namespace tine::engine {

PreparedStatement::PreparedStatement(SessionState& session, std::string_view text,
                                     std::span<const Type> declared)
    : text_(text) {
  if (execution::PlanPtr plan = session.executor->plans.for_prepared(text_, declared)) {
    may_write_ = plan->local->summary.writes;
    signature_ = plan_.hold(std::move(plan), session).signature;
  } else {
    utility_ = session.executor->plans.parse_utility(text_);
    signature_ = commands::describe(session, *utility_, declared);
  }
}

execution::Completion PreparedStatement::run(SessionState& session, Row parameters,
                                             execution::ResultHandler& handler,
                                             execution::Ending ending) {
  const std::vector<Type>& types = signature_.parameters;
  if (parameters.size() != types.size()) {
    throw Error(sqlstate::kProtocolViolation, "the statement takes {} parameters, but got {}",
                types.size(), parameters.size());
  }
  if (utility_) {
    commands::CommandContext context(session, handler, types, parameters);
    return commands::execute(context, *utility_);
  }
  commands::refuse_in_failed_transaction(session);
  if (!session.cursors.empty() && may_write_) commands::run_bound_queries(session);
  const auto resolve = [&] { return execution::Invocation{&plan(session), parameters}; };
  return session.executor->execute(resolve, handler, ending).completion();
}

const execution::Plan& PreparedStatement::plan_again(SessionState& session) {
  execution::PlanPtr plan = session.executor->plans.for_prepared(text_, signature_.parameters);
  if (plan->signature.returns_rows != signature_.returns_rows ||
      plan->signature.columns != signature_.columns)
    throw changed_result_type();
  return plan_.hold(std::move(plan), session);
}

Error missing_statement(std::string_view name) {
  return Error(sqlstate::kInvalidStatementName, "prepared statement \"{}\" does not exist", name)
      .from_routine("FetchPreparedStatement");
}

Error changed_result_type() {
  return Error(sqlstate::kFeatureNotSupported, "cached plan must not change result type")
      .from_routine("RevalidateCachedQuery");
}

}  // namespace tine::engine
