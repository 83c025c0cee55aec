#include "parser/split.hpp"

#include "parser/lexer.hpp"

namespace tine::parser {

Script split_statements(std::string_view text) {
  Script script;
  size_t position = 0;
  while (position < text.size()) {
    Lexer lexer(text, position);
    if (starts_procedure(text.substr(position))) lexer.enter_procedure();
    Token token = lexer.next();
    const size_t start = token.offset;
    size_t end = start;
    for (int depth = 0; token.kind != TokenKind::End; token = lexer.next()) {
      if (token.kind == TokenKind::Punctuation) {
        const char c = token.text.front();
        if (c == ';' && depth == 0) break;
        if (c == '(' || c == '{') ++depth;
        if ((c == ')' || c == '}') && depth > 0) --depth;
      }
      end = token.end();
    }
    if (end > start) {
      script.statements.push_back({start, text.substr(start, end - start)});
      script.complete = token.kind != TokenKind::End;
    }
    position = token.end();
  }
  return script;
}

}  // namespace tine::parser
