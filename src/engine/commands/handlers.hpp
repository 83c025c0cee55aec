#pragma once

#include <vector>

#include "engine/statement_context.hpp"
#include "sql/parser.hpp"
#include "sql/tree.hpp"
#include "types/value.hpp"

// One function for each statement that this folder runs; commands.cpp chooses among them.

namespace tine::engine::commands {

namespace pg = sql::pg;

// transaction_control.cpp
Completion control_transaction(StatementContext& context, const pg::TransactionStmt& statement);
Completion lock_tables(StatementContext& context, const pg::LockStmt& statement);
/// Applies the modes of BEGIN or SET TRANSACTION to the settings whose names start with `prefix`.
void set_transaction_modes(SessionState& session, pg::List modes, std::string_view prefix);

// set_show.cpp
Completion set_variable(StatementContext& context, const pg::VariableSetStmt& statement);
Completion show_variable(StatementContext& context, const pg::VariableShowStmt& statement);
std::vector<NamedType> show_columns(const pg::VariableShowStmt& statement);
Completion discard(StatementContext& context, const pg::DiscardStmt& statement);

// prepare.cpp
Completion prepare(StatementContext& context, const sql::ParsedStatement& parsed);
Completion execute_prepared(StatementContext& context, const pg::ExecuteStmt& statement);
Completion deallocate(StatementContext& context, const pg::DeallocateStmt& statement);
PreparedStatement& find_prepared(SessionState& session, std::string_view name);
/// The values of EXECUTE's arguments, in the prepared statement's types.
std::vector<Value> evaluate_arguments(StatementContext& context, const pg::ExecuteStmt& statement);
std::vector<Datum> datums_of(std::span<const Value> values);

// cursor.cpp
Completion declare_cursor(StatementContext& context, const sql::ParsedStatement& parsed);
Completion fetch(StatementContext& context, const pg::FetchStmt& statement);
Completion close_cursor(StatementContext& context, const pg::ClosePortalStmt& statement);

// explain.cpp
Completion explain(StatementContext& context, const sql::ParsedStatement& parsed);
std::vector<NamedType> explain_columns();

// maintenance.cpp
Completion vacuum(StatementContext& context, const pg::VacuumStmt& statement);
Completion checkpoint(StatementContext& context);

}  // namespace tine::engine::commands
