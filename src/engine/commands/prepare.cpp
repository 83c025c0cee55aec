#include "binder/binder.hpp"
#include "engine/commands/handlers.hpp"
#include "engine/prepared_statement.hpp"
#include "execution/collected_result.hpp"
#include "execution/executor.hpp"
#include "parser/lexer.hpp"

namespace tine::engine::commands {
namespace {

/// In PREPARE name (types) AS statement, the first AS after the name is the one.
size_t offset_of_body(std::string_view text) {
  parser::Lexer lexer(text);
  lexer.next();
  lexer.next();
  while (!lexer.next().is_word("as")) continue;
  return lexer.next().offset;
}

}  // namespace

execution::Completion prepare(CommandContext& context, const parser::ParsedStatement& parsed) {
  const pg::PrepareStmt& statement = *parsed.node->prepare_stmt;
  if (context.state.prepared.contains(statement.name)) {
    throw Error(sqlstate::kDuplicatePreparedStatement, "prepared statement \"{}\" already exists",
                statement.name);
  }
  std::vector<Type> declared;
  for (const pg::Node* type : PG_LIST(statement, argtypes))
    declared.push_back(binder::resolve_type(*type->type_name));
  const size_t offset = offset_of_body(parsed.text);
  try {
    auto prepared =
        std::make_shared<PreparedStatement>(context.state, parsed.text.substr(offset), declared);
    context.state.prepared.emplace(statement.name, std::move(prepared));
  } catch (Error& error) {
    if (error.position != Error::kNoPosition) error.position += static_cast<int>(offset);
    throw;
  }
  return {"PREPARE"};
}

PreparedStatement& find_prepared(SessionState& session, std::string_view name) {
  const auto found = session.prepared.find(name);
  if (found == session.prepared.end()) throw missing_statement(name);
  return *found->second;
}

std::vector<Value> evaluate_arguments(CommandContext& context, const pg::ExecuteStmt& statement) {
  const std::vector<Type>& types =
      find_prepared(context.state, statement.name).signature().parameters;
  if (types.size() != statement.n_params) {
    throw Error(sqlstate::kSyntaxError, "wrong number of parameters for prepared statement \"{}\"",
                statement.name)
        .with_detail(
            fmt::format("Expected {} parameters but got {}.", types.size(), statement.n_params));
  }
  if (types.empty()) return {};
  execution::CollectedResult arguments;
  context.run(
      [&](const binder::BindOptions& options) {
        return binder::bind_arguments(PG_LIST(statement, params), types, options);
      },
      arguments);
  return std::move(arguments.rows.at(0));
}

std::vector<Datum> datums_of(std::span<const Value> values) {
  std::vector<Datum> datums;
  datums.reserve(values.size());
  for (const Value& value : values) datums.push_back(value.datum());
  return datums;
}

execution::Completion execute_prepared(CommandContext& context, const pg::ExecuteStmt& statement) {
  SessionState& session = context.state;
  PreparedStatement& prepared = find_prepared(session, statement.name);
  if (prepared.utility()) throw not_supported("EXECUTE of a utility statement");
  const std::vector<Value> arguments = evaluate_arguments(context, statement);
  const std::vector<Datum> parameters = datums_of(arguments);
  const auto resolve = [&] { return execution::Invocation{&prepared.plan(session), parameters}; };
  return session.executor->execute(resolve, context.handler, execution::Ending::LeaveOpen)
      .completion();
}

execution::Completion deallocate(CommandContext& context, const pg::DeallocateStmt& statement) {
  if (*statement.name == '\0') {
    context.state.prepared.clear();
    return {"DEALLOCATE ALL"};
  }
  find_prepared(context.state, statement.name);
  context.state.prepared.erase(statement.name);
  return {"DEALLOCATE"};
}

}  // namespace tine::engine::commands
