#include "sql/parser.hpp"

#include <pg_query.h>

#include <vector>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "sql/lexer.hpp"
#include "sql/limits.hpp"
#include "sql/script_parser.hpp"
#include "sql/tree_arena.hpp"
#include "types/utf8.hpp"

namespace tine::sql {
namespace {

std::vector<Token> tokenize(std::string_view text) {
  utf8::validate(text);
  check_limits(text);
  std::vector<Token> tokens;
  Lexer lexer(text);
  for (Token token = lexer.next(); token.kind != TokenKind::End; token = lexer.next()) {
    tokens.push_back(token);
  }
  return tokens;
}

bool may_hold_call(std::string_view text) {
  const Token first = Lexer(text).next();
  return first.is_word("call") || first.is_word("explain") || first.is_word("prepare");
}

}  // namespace

ParsedStatement parse(std::string_view text) {
  ParsedStatement parsed{.text = std::string(text), .arena = std::make_shared<TreeArena>()};
  if (starts_procedure(text)) {
    parsed.procedure = parse_script_header(text);
  } else if (may_hold_call(text)) {
    parsed.node = &parsed.arena->parse_statement(tokenize(text));
  } else {
    parsed.node = parsed.arena->parse(parsed.text);
  }
  return parsed;
}

ParsedStatement parse_expression(std::string_view text) {
  ParsedStatement parsed{.text = std::string(text), .arena = std::make_shared<TreeArena>()};
  parsed.node = &parsed.arena->parse_expression(tokenize(text));
  return parsed;
}

// protobuf-c wants mutable pointers for messages that it only reads.

std::string deparse_statement(const pg::Node& statement) {
  PgQuery__RawStmt raw = PG_QUERY__RAW_STMT__INIT;
  raw.stmt = const_cast<pg::Node*>(&statement);
  PgQuery__RawStmt* statements[] = {&raw};
  PgQuery__ParseResult tree = PG_QUERY__PARSE_RESULT__INIT;
  tree.version = PG_VERSION_NUM;
  tree.n_stmts = 1;
  tree.stmts = statements;

  std::string packed(pg_query__parse_result__get_packed_size(&tree), '\0');
  pg_query__parse_result__pack(&tree, reinterpret_cast<uint8_t*>(packed.data()));
  const PgQueryDeparseResult result = pg_query_deparse_protobuf({packed.size(), packed.data()});
  const ScopeExit release([&] { pg_query_free_deparse_result(result); });
  if (result.error != nullptr) {
    throw not_supported("storing this syntax").with_detail(result.error->message);
  }
  return result.query;
}

std::string deparse_expression(const pg::Node& expression) {
  pg::ResTarget target = PG_QUERY__RES_TARGET__INIT;
  target.val = const_cast<pg::Node*>(&expression);
  pg::Node item = PG_QUERY__NODE__INIT;
  item.node_case = PG_QUERY__NODE__NODE_RES_TARGET;
  item.res_target = &target;
  pg::Node* items[] = {&item};

  pg::SelectStmt select = PG_QUERY__SELECT_STMT__INIT;
  select.op = PG_QUERY__SET_OPERATION__SETOP_NONE;
  select.limit_option = PG_QUERY__LIMIT_OPTION__LIMIT_OPTION_DEFAULT;
  select.n_target_list = 1;
  select.target_list = items;
  pg::Node statement = PG_QUERY__NODE__INIT;
  statement.node_case = PG_QUERY__NODE__NODE_SELECT_STMT;
  statement.select_stmt = &select;
  return deparse_statement(statement).substr(std::string_view("SELECT ").size());
}

}  // namespace tine::sql
