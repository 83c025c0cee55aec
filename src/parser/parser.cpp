#include "parser/parser.hpp"

#include <vector>

#include "parser/lexer.hpp"
#include "parser/limits.hpp"
#include "parser/script_parser.hpp"
#include "parser/tree_arena.hpp"
#include "types/utf8.hpp"

namespace tine::parser {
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
  Lexer lexer(text);
  const Token first = lexer.next();
  if (first.is_word("copy")) return lexer.next().is("(") && lexer.next().is_word("call");
  return first.is_word("call") || first.is_word("explain") || first.is_word("prepare");
}

}  // namespace

size_t ParsedStatement::plan_bytes() const {
  constexpr size_t kPerByte = 3;
  constexpr size_t kPerToken = 128;
  return text.size() * kPerByte + arena->tokens_parsed() * kPerToken;
}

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

}  // namespace tine::parser
