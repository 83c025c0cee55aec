#include "binder/binder.hpp"
#include "catalog/table.hpp"
#include "engine/commands/handlers.hpp"

namespace tine::engine::commands {
namespace {

Error needs_block(std::string_view command) {
  return {sqlstate::kNoActiveTransaction, "{} can only be used in transaction blocks", command};
}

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
    if (chain) throw needs_block(commit ? "COMMIT AND CHAIN" : "ROLLBACK AND CHAIN");
    context.notice(execution::Severity::Warning,
                   {sqlstate::kNoActiveTransaction, "there is no transaction in progress"});
  }
  const mvcc::Isolation isolation = transaction.rows.isolation();
  const bool read_only = transaction.read_only;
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
    Environment& environment = context.state.environment;
    environment.transaction_time = environment.statement_time;
  }
  return {commit ? "COMMIT" : "ROLLBACK"};
}

/// PostgreSQL's numbers for two of its eight lock modes.
constexpr int kAccessShare = 1;
constexpr int kRowExclusive = 3;

void require_lock_privilege(const CommandContext& context, const catalog::Table& table, int mode) {
  using enum catalog::Privilege;
  const auto has = [&](catalog::Privilege privilege) {
    return context.catalog().has_privilege(context.state.role, table, privilege);
  };
  catalog::Privilege needed = Update;
  if (mode == kAccessShare) {
    needed = Select;
  } else if (mode == kRowExclusive && has(Insert)) {
    needed = Insert;
  } else if (has(Delete)) {
    needed = Delete;
  } else if (has(Truncate)) {
    needed = Truncate;
  }
  context.catalog().require_privilege(context.state.role, table, needed);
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
      if (!transaction.in_block()) throw needs_block("SAVEPOINT");
      transaction.define_savepoint(statement.savepoint_name);
      return {"SAVEPOINT"};
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_RELEASE:
      if (!transaction.in_block()) throw needs_block("RELEASE SAVEPOINT");
      transaction.release_savepoint(statement.savepoint_name);
      return {"RELEASE"};
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK_TO:
      if (!transaction.in_block()) throw needs_block("ROLLBACK TO SAVEPOINT");
      transaction.rollback_to_savepoint(statement.savepoint_name);
      return {"ROLLBACK"};
    default: throw not_supported("two-phase commit");
  }
}

execution::Completion lock_tables(CommandContext& context, const pg::LockStmt& statement) {
  // Tine has two modes. Those of PostgreSQL's eight that keep writers out become exclusive.
  if (!context.state.transaction.in_block()) throw needs_block("LOCK TABLE");
  const execution::LockMode mode = statement.mode <= kRowExclusive ? execution::LockMode::Shared
                                                                   : execution::LockMode::Exclusive;
  const auto policy = statement.nowait ? mvcc::WaitPolicy::NoWait : mvcc::WaitPolicy::Wait;
  for (const pg::Node* name : PG_LIST(statement, relations)) {
    const catalog::Table* table = nullptr;
    while (!table) {
      table = &binder::resolve_table(*name->range_var, context.bind_options());
      require_lock_privilege(context, *table, statement.mode);
      table = context.lock(*table, mode, policy);
    }
    require_lock_privilege(context, *table, statement.mode);  // A REVOKE may have held the lock.
  }
  return {"LOCK TABLE"};
}

}  // namespace tine::engine::commands
