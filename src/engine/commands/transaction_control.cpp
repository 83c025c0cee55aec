#include "engine/commands/handlers.hpp"

namespace tine::engine::commands {
namespace {

void begin_block(CommandContext& context, const pg::TransactionStmt& statement) {
  execution::TransactionBlock& transaction = context.state.transaction;
  if (transaction.in_block()) {
    context.notice(execution::Severity::Warning,
                   {sqlstate::kActiveTransaction, "there is already a transaction in progress"});
  }
  transaction.make_explicit();
  set_transaction_modes(context.state, PG_LIST(statement, options), "");
}

execution::Completion end_block(CommandContext& context, bool commit, bool chain) {
  execution::TransactionBlock& transaction = context.state.transaction;
  if (!transaction.in_block()) {
    if (chain) context.require_block(commit ? "COMMIT AND CHAIN" : "ROLLBACK AND CHAIN");
    context.notice(execution::Severity::Warning,
                   {sqlstate::kNoActiveTransaction, "there is no transaction in progress"});
  }
  const mvcc::Isolation isolation = transaction.rows.isolation();
  const bool read_only = transaction.read_only;
  const bool deferrable = transaction.deferrable;
  commit &= transaction.state() != execution::TransactionBlock::State::Failed;
  try {
    commit ? context.state.commit() : transaction.rollback();
  } catch (...) {
    transaction.rollback();
    throw;
  }
  if (chain) {
    transaction.begin();
    transaction.make_explicit();
    transaction.rows.set_isolation(isolation);
    transaction.read_only = read_only;
    transaction.deferrable = deferrable;
    Environment& environment = context.state.environment;
    environment.transaction_time = environment.statement_time;
  }
  return {commit ? "COMMIT" : "ROLLBACK"};
}

}  // namespace

void set_transaction_modes(SessionState& session, pg::List modes, std::string_view prefix) {
  for (const pg::Node* mode : modes) {
    session.set(fmt::format("{}{}", prefix, mode->def_elem->defname),
                pg::constant_text(*mode->def_elem->arg), execution::SettingScope::Session);
  }
}

execution::Completion control_transaction(CommandContext& context,
                                          const pg::TransactionStmt& statement) {
  execution::TransactionBlock& transaction = context.state.transaction;
  switch (statement.kind) {
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_BEGIN:
      begin_block(context, statement);
      return {"BEGIN"};
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_START:
      begin_block(context, statement);
      return {"START TRANSACTION"};
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_COMMIT:
      return end_block(context, true, statement.chain);
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK:
      return end_block(context, false, statement.chain);
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_SAVEPOINT:
      context.require_block("SAVEPOINT");
      transaction.define_savepoint(statement.savepoint_name);
      return {"SAVEPOINT"};
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_RELEASE:
      context.require_block("RELEASE SAVEPOINT");
      transaction.release_savepoint(statement.savepoint_name);
      return {"RELEASE"};
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK_TO:
      context.require_block("ROLLBACK TO SAVEPOINT");
      transaction.rollback_to_savepoint(statement.savepoint_name);
      return {"ROLLBACK"};
    default: throw not_supported("two-phase commit");
  }
}

}  // namespace tine::engine::commands
