#include "engine/commands/commands.hpp"

#include "binder/binder.hpp"
#include "copy/copy.hpp"
#include "ddl/ddl.hpp"
#include "engine/commands/cursor.hpp"
#include "engine/commands/handlers.hpp"
#include "engine/prepared_statement.hpp"
#include "parser/lexer.hpp"

namespace tine::engine::commands {
namespace {

bool ends_failure(const parser::ParsedStatement& parsed) {
  const auto* control =
      parsed.node ? PG_AS(*parsed.node, TRANSACTION_STMT, transaction_stmt) : nullptr;
  return control && (control->kind == PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_COMMIT ||
                     control->kind == PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK ||
                     control->kind == PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK_TO);
}

bool is_about_cursors_or_blocks(const parser::ParsedStatement& parsed) {
  const auto kind = parsed.node ? parsed.node->node_case : PG_QUERY__NODE__NODE__NOT_SET;
  return kind == PG_QUERY__NODE__NODE_TRANSACTION_STMT || kind == PG_QUERY__NODE__NODE_FETCH_STMT ||
         kind == PG_QUERY__NODE__NODE_CLOSE_PORTAL_STMT;
}

/// The words that a statement starts with, such as "CREATE TRIGGER".
std::string statement_name(std::string_view text) {
  parser::Lexer lexer(text);
  const parser::Token first = lexer.next();
  std::string name(first.text);
  if (first.is_word("create") || first.is_word("alter") || first.is_word("drop")) {
    parser::Token kind = lexer.next();
    while (kind.is_word("or") || kind.is_word("replace")) kind = lexer.next();
    name += fmt::format(" {}", kind.text);
  }
  for (char& c : name) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return name;
}

std::optional<execution::Completion> execute_own(CommandContext& context,
                                                 const parser::ParsedStatement& parsed) {
  const pg::Node& node = *parsed.node;
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_TRANSACTION_STMT:
      return control_transaction(context, *node.transaction_stmt);
    case PG_QUERY__NODE__NODE_LOCK_STMT: return lock_tables(context, *node.lock_stmt);
    case PG_QUERY__NODE__NODE_VARIABLE_SET_STMT:
      return set_variable(context, *node.variable_set_stmt);
    case PG_QUERY__NODE__NODE_VARIABLE_SHOW_STMT:
      return show_variable(context, *node.variable_show_stmt);
    case PG_QUERY__NODE__NODE_DISCARD_STMT: return discard(context, *node.discard_stmt);
    case PG_QUERY__NODE__NODE_PREPARE_STMT: return prepare(context, parsed);
    case PG_QUERY__NODE__NODE_EXECUTE_STMT: return execute_prepared(context, *node.execute_stmt);
    case PG_QUERY__NODE__NODE_DEALLOCATE_STMT: return deallocate(context, *node.deallocate_stmt);
    case PG_QUERY__NODE__NODE_DECLARE_CURSOR_STMT: return declare_cursor(context, parsed);
    case PG_QUERY__NODE__NODE_FETCH_STMT: return fetch(context, *node.fetch_stmt);
    case PG_QUERY__NODE__NODE_CLOSE_PORTAL_STMT:
      return close_cursor(context, *node.close_portal_stmt);
    case PG_QUERY__NODE__NODE_EXPLAIN_STMT: return explain(context, parsed);
    case PG_QUERY__NODE__NODE_VACUUM_STMT: return vacuum(context, *node.vacuum_stmt);
    case PG_QUERY__NODE__NODE_CHECK_POINT_STMT: return checkpoint(context);
    case PG_QUERY__NODE__NODE_COPY_STMT: return copy::execute(context, parsed);
    // Nothing can listen, so there is nothing to stop; connection pools send it all the same.
    case PG_QUERY__NODE__NODE_UNLISTEN_STMT: return execution::Completion{"UNLISTEN"};
    default: return std::nullopt;
  }
}

/// The query inside a utility statement, which is where its parameters are.
const pg::Node* inner_query(const pg::Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_EXPLAIN_STMT: return node.explain_stmt->query;
    case PG_QUERY__NODE__NODE_DECLARE_CURSOR_STMT: return node.declare_cursor_stmt->query;
    case PG_QUERY__NODE__NODE_CREATE_TABLE_AS_STMT: return node.create_table_as_stmt->query;
    default: return nullptr;
  }
}

std::optional<std::vector<NamedType>> result_columns(SessionState& session, const pg::Node& node) {
  if (const auto* show = PG_AS(node, VARIABLE_SHOW_STMT, variable_show_stmt))
    return show_columns(*show);
  if (PG_AS(node, EXPLAIN_STMT, explain_stmt)) return explain_columns();
  if (const auto* execute = PG_AS(node, EXECUTE_STMT, execute_stmt)) {
    const execution::StatementSignature& signature =
        find_prepared(session, execute->name).signature();
    if (signature.returns_rows) return signature.columns;
  }
  if (const auto* fetch = PG_AS(node, FETCH_STMT, fetch_stmt); fetch && !fetch->ismove)
    return find_cursor(session, fetch->portalname)->signature().columns;
  return std::nullopt;
}

}  // namespace

execution::Completion execute(CommandContext& context, const parser::ParsedStatement& parsed) {
  if (parsed.empty()) return {};
  refuse_in_failed_transaction(context.state, parsed);
  if (!is_about_cursors_or_blocks(parsed)) run_bound_queries(context.state);
  std::optional<execution::Completion> completion;
  if (parsed.node) completion = execute_own(context, parsed);
  if (!completion) completion = ddl::execute(context, parsed);
  if (!completion) throw not_supported(statement_name(parsed.text));
  return *completion;
}

execution::StatementSignature describe(SessionState& session, const parser::ParsedStatement& parsed,
                                       std::span<const Type> declared) {
  execution::StatementSignature signature{{declared.begin(), declared.end()}};
  for (Type& type : signature.parameters) {
    if (type.id == TypeId::Unknown) type = TypeId::Text;
  }
  if (!parsed.node) return signature;
  if (const pg::Node* query = inner_query(*parsed.node); query && binder::is_bindable(*query)) {
    signature.parameters =
        binder::bind(parsed, *query, {session.catalog(), session.search_path(), declared})
            .parameters;
  }
  if (std::optional<std::vector<NamedType>> columns = result_columns(session, *parsed.node)) {
    signature.returns_rows = true;
    signature.columns = *std::move(columns);
  }
  return signature;
}

void refuse_in_failed_transaction(const SessionState& session,
                                  const parser::ParsedStatement& parsed) {
  if (!ends_failure(parsed)) refuse_in_failed_transaction(session);
}

void refuse_in_failed_transaction(const SessionState& session) {
  if (session.transaction.state() != execution::TransactionBlock::State::Failed) return;
  throw Error(sqlstate::kInFailedTransaction,
              "current transaction is aborted, commands ignored until end of transaction block");
}

}  // namespace tine::engine::commands
