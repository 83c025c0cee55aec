#include <algorithm>

#include "binder/binder.hpp"
#include "ddl/ddl.hpp"
#include "engine/commands/cursor.hpp"
#include "engine/commands/handlers.hpp"
#include "engine/services.hpp"
#include "engine/setting_values.hpp"
#include "system/exported_snapshots.hpp"
#include "types/ascii.hpp"
#include "types/text_form.hpp"

namespace tine::engine::commands {
namespace {

/// An item of a list of names keeps its case and its commas only inside quotes.
std::string quoted_if_needed(const std::string& name) {
  const auto plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_';
  };
  if (!name.empty() && std::ranges::all_of(name, plain)) return name;
  std::string quoted = "\"";
  for (const char c : name) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

/// The grammar allows a cast only in SET TIME ZONE INTERVAL '…', whose fields say how to read it.
std::string item_text(const pg::Node& item) {
  const pg::TypeCast* cast = PG_AS(item, TYPE_CAST, type_cast);
  if (cast == nullptr) return pg::constant_text(item);
  Scratch scratch;
  const Type type = binder::resolve_type(*cast->type_name);
  const Datum span = parse_text(type, pg::constant_text(item), scratch, {});
  return fmt::format("INTERVAL '{}'", to_text(type, span));
}

std::string value_text(const pg::VariableSetStmt& statement) {
  const bool is_path = ascii::lowered(statement.name) == "search_path";
  std::string text;
  for (const pg::Node* item : PG_LIST(statement, args)) {
    if (item != statement.args[0]) text += ", ";
    text += is_path ? quoted_if_needed(item_text(*item)) : item_text(*item);
  }
  return text;
}

void warn_outside_block(CommandContext& context, std::string_view command) {
  if (context.state.transaction.in_block()) return;
  context.notice(
      execution::Severity::Warning,
      {sqlstate::kNoActiveTransaction, "{} can only be used in transaction blocks", command});
}

void set_characteristics(CommandContext& context, const pg::VariableSetStmt& statement) {
  const std::string_view name = statement.name;
  if (name == "SESSION CHARACTERISTICS") {
    set_transaction_modes(context.state, PG_LIST(statement, args), "default_");
  } else if (name == "TRANSACTION SNAPSHOT") {
    warn_outside_block(context, "SET TRANSACTION");
    context.state.services.exports->import(pg::constant_text(*statement.args[0]),
                                           context.transaction());
  } else {
    warn_outside_block(context, "SET TRANSACTION");
    set_transaction_modes(context.state, PG_LIST(statement, args), "");
  }
}

}  // namespace

execution::Completion set_variable(CommandContext& context, const pg::VariableSetStmt& statement) {
  SessionState& session = context.state;
  if (statement.is_local) warn_outside_block(context, "SET LOCAL");
  const auto scope =
      statement.is_local ? execution::SettingScope::Transaction : execution::SettingScope::Session;
  switch (statement.kind) {
    case PG_QUERY__VARIABLE_SET_KIND__VAR_SET_VALUE:
      session.set(statement.name, value_text(statement), scope);
      return {"SET"};
    case PG_QUERY__VARIABLE_SET_KIND__VAR_SET_CURRENT:
      session.set(statement.name, session.show(statement.name), scope);
      return {"SET"};
    case PG_QUERY__VARIABLE_SET_KIND__VAR_SET_MULTI:
      set_characteristics(context, statement);
      return {"SET"};
    case PG_QUERY__VARIABLE_SET_KIND__VAR_RESET_ALL: session.settings.reset_all(); return {"RESET"};
    default:
      session.set(statement.name, std::nullopt, scope);
      return {statement.kind == PG_QUERY__VARIABLE_SET_KIND__VAR_RESET ? "RESET" : "SET"};
  }
}

std::vector<NamedType> show_columns(const pg::VariableShowStmt& statement) {
  if (ascii::lowered(statement.name) == "all")
    return {{"name", TypeId::Text}, {"setting", TypeId::Text}, {"description", TypeId::Text}};
  const SettingDefinition* definition = find_setting_definition(statement.name);
  return {{std::string(definition ? definition->name : statement.name), TypeId::Text}};
}

execution::Completion show_variable(CommandContext& context,
                                    const pg::VariableShowStmt& statement) {
  if (ascii::lowered(statement.name) != "all") {
    const std::string value = context.state.show(statement.name);
    context.handler.begin_rows(show_columns(statement));
    context.handler.add_row({{Datum::of_string(value)}});
    return {"SHOW"};
  }
  context.handler.begin_rows(show_columns(statement));
  for (const SettingDefinition& definition : setting_definitions()) {
    context.handler.add_row({{Datum::of_string(definition.name),
                              Datum::of_string(context.state.settings->get(definition.name)),
                              Datum::of_string(definition.description)}});
  }
  return {"SHOW"};
}

execution::Completion discard(CommandContext& context, const pg::DiscardStmt& statement) {
  SessionState& session = context.state;
  switch (statement.target) {
    // A plan is dropped as soon as anything that it depends on changes.
    case PG_QUERY__DISCARD_MODE__DISCARD_PLANS: return {"DISCARD PLANS"};
    case PG_QUERY__DISCARD_MODE__DISCARD_SEQUENCES:
      session.forget_sequence_values();
      return {"DISCARD SEQUENCES"};
    case PG_QUERY__DISCARD_MODE__DISCARD_TEMP:
      ddl::drop_temporary_objects(context);
      return {"DISCARD TEMP"};
    default:
      context.require_no_block("DISCARD ALL");
      ddl::drop_temporary_objects(context);
      session.settings.reset_all();
      session.prepared.clear();
      session.cursors.clear();
      session.services.advisory_locks.release_session_locks(session.transaction.rows);
      session.forget_sequence_values();
      return {"DISCARD ALL"};
  }
}

}  // namespace tine::engine::commands
