#pragma once

#include <vector>

#include "engine/commands/command_context.hpp"
#include "parser/parser.hpp"
#include "parser/tree.hpp"
#include "types/value.hpp"

// One function for each statement that this folder runs; commands.cpp chooses among them.

namespace tine::engine::commands {

// transaction_control.cpp
execution::Completion control_transaction(CommandContext& context,
                                          const pg::TransactionStmt& statement);
execution::Completion lock_tables(CommandContext& context, const pg::LockStmt& statement);
/// Applies the modes of BEGIN or SET TRANSACTION to the settings whose names start with `prefix`.
void set_transaction_modes(SessionState& session, pg::List modes, std::string_view prefix);

// set_show.cpp
execution::Completion set_variable(CommandContext& context, const pg::VariableSetStmt& statement);
execution::Completion show_variable(CommandContext& context, const pg::VariableShowStmt& statement);
std::vector<NamedType> show_columns(const pg::VariableShowStmt& statement);
execution::Completion discard(CommandContext& context, const pg::DiscardStmt& statement);

// prepare.cpp
execution::Completion prepare(CommandContext& context, const parser::ParsedStatement& parsed);
execution::Completion execute_prepared(CommandContext& context, const pg::ExecuteStmt& statement);
execution::Completion deallocate(CommandContext& context, const pg::DeallocateStmt& statement);
PreparedStatement& find_prepared(SessionState& session, std::string_view name);
/// The values of EXECUTE's arguments, in the prepared statement's types.
std::vector<Value> evaluate_arguments(CommandContext& context, const pg::ExecuteStmt& statement);
std::vector<Datum> datums_of(std::span<const Value> values);

// cursor.cpp
execution::Completion declare_cursor(CommandContext& context,
                                     const parser::ParsedStatement& parsed);
execution::Completion fetch(CommandContext& context, const pg::FetchStmt& statement);
execution::Completion close_cursor(CommandContext& context, const pg::ClosePortalStmt& statement);

// explain.cpp
execution::Completion explain(CommandContext& context, const parser::ParsedStatement& parsed);
std::vector<NamedType> explain_columns();

// maintenance.cpp
execution::Completion vacuum(CommandContext& context, const pg::VacuumStmt& statement);
execution::Completion checkpoint(CommandContext& context);

}  // namespace tine::engine::commands
