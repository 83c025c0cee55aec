#include "parser/clause_text.hpp"

#include <vector>

#include "base/error.hpp"
#include "parser/lexer.hpp"
#include "parser/parser.hpp"
#include "parser/reflection.hpp"

namespace tine::parser {
namespace {

/// From the first token to the last, without the comments around them.
std::string text_of_tokens(std::string_view text, const Token& first, const Token& last) {
  return std::string(text.substr(first.offset, last.end() - first.offset));
}

std::string text_after_as(std::string_view statement) {
  std::vector<Token> tokens;
  Lexer lexer(statement);
  for (Token token = lexer.next(); token.kind != TokenKind::End; token = lexer.next())
    tokens.push_back(token);
  while (!tokens.empty() && tokens.back().is(";")) tokens.pop_back();
  int depth = 0;
  for (size_t i = 0; i + 1 < tokens.size(); ++i) {
    depth += static_cast<int>(tokens[i].is("(")) - static_cast<int>(tokens[i].is(")"));
    const bool is_name = i > 0 && tokens[i - 1].is(".");
    if (depth == 0 && tokens[i].is_word("as") && !is_name)
      return text_of_tokens(statement, tokens[i + 1], tokens.back());
  }
  throw internal_error("no AS in a parsed statement");
}

}  // namespace

std::string parenthesized_text(std::string_view statement, int offset) {
  Lexer lexer(statement, offset);
  Token token = lexer.next();
  while (token.kind != TokenKind::End && !token.is("(")) token = lexer.next();
  const Token first = lexer.next();
  Token last = first;
  token = first;
  for (int depth = 1; token.kind != TokenKind::End; token = lexer.next()) {
    depth += static_cast<int>(token.is("(")) - static_cast<int>(token.is(")"));
    if (depth == 0) return text_of_tokens(statement, first, last);
    last = token;
  }
  throw internal_error("unbalanced parentheses in a parsed statement");
}

std::string query_text(std::string_view statement, const pg::Node& query) {
  // As written, unless the parser made the query up, as it does for a recursive view.
  const std::string text = text_after_as(statement);
  return pg::same_tree(parse(text).node->base, query.base) ? text : deparse_statement(query);
}

std::string expression_text(const pg::Node& expression) {
  std::string text = deparse_expression(expression);
  if (!pg::same_tree(expression.base, parse_expression(text).node->base))
    throw not_supported("storing this expression").with_hint("Spell it more simply.");
  return text;
}

}  // namespace tine::parser
