#include <pg_query.h>

#include <string>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "parser/parser.hpp"
#include "parser/reflection.hpp"
#include "parser/tree_arena.hpp"

// libpg_query's printer drops some parentheses that matter: `(a OR b)::int` comes out as
// `a OR b::int`. So its text is parsed again and compared, and if it differs, the tree is printed
// once more with all compound operands in parentheses.

namespace tine::parser {
namespace {

/// protobuf-c wants mutable pointers even to the messages that it only reads.
template <class T>
T* unconst(const T& value) {
  return const_cast<T*>(&value);
}

std::string pack_statement(const pg::Node& statement) {
  PgQuery__RawStmt raw = PG_QUERY__RAW_STMT__INIT;
  raw.stmt = unconst(statement);
  PgQuery__RawStmt* statements[] = {&raw};
  PgQuery__ParseResult tree = PG_QUERY__PARSE_RESULT__INIT;
  tree.version = PG_VERSION_NUM;
  tree.n_stmts = 1;
  tree.stmts = statements;
  std::string packed(pg_query__parse_result__get_packed_size(&tree), '\0');
  pg_query__parse_result__pack(&tree, reinterpret_cast<uint8_t*>(packed.data()));
  return packed;
}

/// Empty if the printer fails.
std::string print_packed(std::string packed) {
  const PgQueryDeparseResult result = pg_query_deparse_protobuf({packed.size(), packed.data()});
  const ScopeExit release([&] { pg_query_free_deparse_result(result); });
  return result.error == nullptr ? result.query : "";
}

bool parses_to(const std::string& text, const pg::Node& statement) {
  try {
    TreeArena arena;
    const pg::Node* parsed = arena.parse(text);
    return parsed != nullptr && pg::same_tree(parsed->base, statement.base);
  } catch (const Error&) {
    return false;
  }
}

bool is_compound(const pg::Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_A_EXPR:
    case PG_QUERY__NODE__NODE_BOOL_EXPR:
    case PG_QUERY__NODE__NODE_NULL_TEST:
    case PG_QUERY__NODE__NODE_BOOLEAN_TEST:
    case PG_QUERY__NODE__NODE_COLLATE_CLAUSE: return true;
    case PG_QUERY__NODE__NODE_SUB_LINK: return pg::is_set(node.sub_link->testexpr);
    case PG_QUERY__NODE__NODE_FUNC_CALL:
      return node.func_call->funcformat == PG_QUERY__COERCION_FORM__COERCE_SQL_SYNTAX;
    case PG_QUERY__NODE__NODE_A_CONST:
      return (node.a_const->val_case == PG_QUERY__A__CONST__VAL_IVAL ||
              node.a_const->val_case == PG_QUERY__A__CONST__VAL_FVAL) &&
             pg::constant_text(node).starts_with('-');
    default: return false;
  }
}

/// A row of one member prints as that member in parentheses, and parses back as the member alone.
void parenthesize(TreeArena& arena, pg::Node& node) {
  pg::RowExpr& row = arena.add<pg::RowExpr>(PG_QUERY__ROW_EXPR__INIT);
  row.row_format = PG_QUERY__COERCION_FORM__COERCE_IMPLICIT_CAST;
  row.n_args = 1;
  row.args = &arena.add(&arena.add(node));
  node.node_case = PG_QUERY__NODE__NODE_ROW_EXPR;
  node.row_expr = &row;
}

void parenthesize_operands(TreeArena& arena, const pg::Message& message) {
  const auto protect = [&](pg::Node* operand) {
    if (pg::is_set(operand) && is_compound(*operand)) parenthesize(arena, *operand);
  };
  using pg::message_as;
  if (const auto* binary = message_as<pg::AExpr>(message, pg_query__a__expr__descriptor)) {
    protect(binary->lexpr);
    // The printer takes apart the call that holds the pattern of a SIMILAR TO.
    if (binary->kind != PG_QUERY__A__EXPR__KIND__AEXPR_SIMILAR) protect(binary->rexpr);
    if (binary->kind < PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN) return;
    for (pg::Node* bound : pg::items(*binary->rexpr)) protect(bound);
  } else if (const auto* test =
                 message_as<pg::NullTest>(message, pg_query__null_test__descriptor)) {
    protect(test->arg);
  } else if (const auto* truth =
                 message_as<pg::BooleanTest>(message, pg_query__boolean_test__descriptor)) {
    protect(truth->arg);
  } else if (const auto* cast =
                 message_as<pg::TypeCast>(message, pg_query__type_cast__descriptor)) {
    protect(cast->arg);
  } else if (const auto* collate =
                 message_as<pg::CollateClause>(message, pg_query__collate_clause__descriptor)) {
    protect(collate->arg);
  } else if (const auto* link = message_as<pg::SubLink>(message, pg_query__sub_link__descriptor)) {
    protect(link->testexpr);
  } else if (const auto* path =
                 message_as<pg::AIndirection>(message, pg_query__a__indirection__descriptor)) {
    if (path->arg->node_case != PG_QUERY__NODE__NODE_COLUMN_REF) parenthesize(arena, *path->arg);
  } else if (const auto* call =
                 message_as<pg::FuncCall>(message, pg_query__func_call__descriptor)) {
    if (call->funcformat != PG_QUERY__COERCION_FORM__COERCE_SQL_SYNTAX) return;
    for (pg::Node* argument : PG_LIST(*call, args)) protect(argument);
  }
}

}  // namespace

std::string deparse_statement(const pg::Node& statement) {
  const std::string packed = pack_statement(statement);
  std::string text = print_packed(packed);
  if (parses_to(text, statement)) return text;

  TreeArena arena;
  const pg::Node& copy = *arena.unpack(packed).stmts[0]->stmt;
  pg::walk(copy.base, [&](const pg::Message& message) {
    parenthesize_operands(arena, message);
    return true;
  });
  text = print_packed(pack_statement(copy));
  if (parses_to(text, statement)) return text;
  throw not_supported("this syntax in a stored query or expression");
}

std::string deparse_expression(const pg::Node& expression) {
  pg::ResTarget target = PG_QUERY__RES_TARGET__INIT;
  target.val = unconst(expression);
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

}  // namespace tine::parser
