#include "parser/lexer.hpp"

#include <algorithm>

namespace tine::parser {
namespace {

constexpr size_t kMaxNameBytes = 63;

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_newline(char c) { return c == '\n' || c == '\r'; }
constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }
constexpr bool starts_word(char c) {
  return (to_lower(c) >= 'a' && to_lower(c) <= 'z') || c == '_' || (c & 0x80) != 0;
}
constexpr bool is_operator_character(char c) {
  return std::string_view("+-*/<>=~!@#%^&|`?").find(c) != std::string_view::npos;
}

std::string unquote(std::string_view quoted) {
  const char quote = quoted.front();
  std::string result;
  for (size_t i = 1; i + 1 < quoted.size(); ++i) {
    result += quoted[i];
    if (quoted[i] == quote) ++i;
  }
  return result;
}

}  // namespace

bool Token::is_word(std::string_view keyword) const {
  return kind == TokenKind::Word &&
         std::ranges::equal(text, keyword, [](char a, char b) { return to_lower(a) == b; });
}

std::string Token::name() const {
  std::string result = kind == TokenKind::QuotedName ? unquote(text) : std::string(text);
  if (kind == TokenKind::Word) std::ranges::transform(result, result.begin(), to_lower);
  if (result.size() > kMaxNameBytes) {
    size_t size = kMaxNameBytes;
    while (size > 0 && (result[size] & 0xC0) == 0x80) --size;
    result.resize(size);
  }
  return result;
}

std::string Token::string_value() const {
  if (text.front() != '$') return unquote(text);
  const size_t tag = text.find('$', 1) + 1;
  return std::string(text.substr(tag, text.size() - 2 * tag));
}

Token Lexer::next() {
  for (;;) {
    while (is_blank(peek())) ++position_;
    const size_t start = position_;
    TokenKind kind = TokenKind::Unterminated;
    if (at_line_comment()) {
      while (position_ < text_.size() && !is_newline(peek())) ++position_;
      continue;
    }
    if (peek() != '/' || peek(1) != '*') {
      kind = scan();
    } else if (skip_block_comment()) {
      continue;
    }
    return {kind, static_cast<uint32_t>(start), text_.substr(start, position_ - start)};
  }
}

bool Lexer::at_line_comment() const {
  const char c = peek();
  return (c == '-' || (c == '/' && (in_procedure_ || braces_ > 0))) && peek(1) == c;
}

bool Lexer::skip_block_comment() {
  int depth = 0;
  while (position_ < text_.size()) {
    if (peek() == '/' && peek(1) == '*') {
      ++depth;
      position_ += 2;
    } else if (peek() == '*' && peek(1) == '/') {
      position_ += 2;
      if (--depth == 0) return true;
    } else {
      ++position_;
    }
  }
  return false;
}

bool Lexer::skip_quoted(char quote, bool backslash_escapes) {
  for (++position_; position_ < text_.size(); ++position_) {
    const char c = text_[position_];
    if (c == quote && peek(1) != quote) {
      ++position_;
      return true;
    }
    if (c == quote || (c == '\\' && backslash_escapes)) ++position_;
  }
  position_ = text_.size();
  return false;
}

/// Two strings with only blanks and line comments between them, and a line break, are one.
bool Lexer::skip_string_continuation() {
  const size_t start = position_;
  bool crossed_line = false;
  for (;;) {
    if (is_blank(peek())) {
      crossed_line |= is_newline(text_[position_++]);
    } else if (at_line_comment()) {
      while (position_ < text_.size() && !is_newline(peek())) ++position_;
    } else {
      break;
    }
  }
  if (crossed_line && peek() == '\'') return true;
  position_ = start;
  return false;
}

TokenKind Lexer::scan() {
  if (position_ >= text_.size()) return TokenKind::End;
  const char c = peek();
  if (starts_word(c)) return scan_word();
  if (is_digit(c) || (c == '.' && is_digit(peek(1)))) return scan_number();
  if (c == '\'') return scan_string(TokenKind::String, false);
  if (c == '"') return skip_quoted(c, false) ? TokenKind::QuotedName : TokenKind::Unterminated;
  if (c == '$') return scan_dollar();
  if (is_operator_character(c)) return scan_operator();
  if (c == '{') ++braces_;
  if (c == '}' && braces_ > 0) --braces_;
  position_ += c == ':' && peek(1) == ':' ? 2 : 1;
  return TokenKind::Punctuation;
}

TokenKind Lexer::scan_word() {
  const char first = to_lower(peek());
  if (peek(1) == '\'' && (first == 'e' || first == 'b' || first == 'x' || first == 'n')) {
    ++position_;
    return scan_string(TokenKind::OtherString, first == 'e');
  }
  if (first == 'u' && peek(1) == '&' && peek(2) == '\'') {
    position_ += 2;
    return scan_string(TokenKind::OtherString, false);
  }
  while (starts_word(peek()) || is_digit(peek()) || peek() == '$') ++position_;
  return TokenKind::Word;
}

TokenKind Lexer::scan_number() {
  const auto skip_digits = [this] {
    while (is_digit(peek())) ++position_;
  };
  TokenKind kind = TokenKind::Integer;
  skip_digits();
  if (peek() == '.' && peek(1) != '.') {
    kind = TokenKind::Decimal;
    ++position_;
    skip_digits();
  }
  const size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
  if (to_lower(peek()) == 'e' && is_digit(peek(1 + sign))) {
    kind = TokenKind::Decimal;
    position_ += 1 + sign;
    skip_digits();
  }
  return kind;
}

TokenKind Lexer::scan_string(TokenKind kind, bool backslash_escapes) {
  while (skip_quoted('\'', backslash_escapes)) {
    if (!skip_string_continuation()) return kind;
    kind = TokenKind::OtherString;
  }
  return TokenKind::Unterminated;
}

TokenKind Lexer::scan_dollar() {
  const size_t start = position_++;
  if (is_digit(peek())) {
    while (is_digit(peek())) ++position_;
    return TokenKind::Parameter;
  }
  size_t tag_size = 0;
  while (starts_word(peek(tag_size)) || is_digit(peek(tag_size))) ++tag_size;
  if (peek(tag_size) != '$') return TokenKind::Punctuation;
  const std::string_view tag = text_.substr(start, tag_size + 2);
  const size_t close = text_.find(tag, start + tag.size());
  position_ = close == std::string_view::npos ? text_.size() : close + tag.size();
  return close == std::string_view::npos ? TokenKind::Unterminated : TokenKind::OtherString;
}

TokenKind Lexer::scan_operator() {
  // A longer run is an error in any case; the bound keeps "+-+-+-..." from taking quadratic time.
  constexpr size_t kLongestOperator = 64;
  const size_t start = position_++;
  while (position_ - start < kLongestOperator && is_operator_character(peek()) &&
         !at_line_comment() && (peek() != '/' || peek(1) != '*')) {
    ++position_;
  }
  // "<-" is two operators, as the standard demands, but "@-" is one.
  if (text_.substr(start, position_ - start).find_first_of("~!@#%^&|`?") ==
      std::string_view::npos) {
    while (position_ > start + 1 && (text_[position_ - 1] == '+' || text_[position_ - 1] == '-')) {
      --position_;
    }
  }
  return TokenKind::Operator;
}

bool starts_procedure(std::string_view text) {
  Lexer lexer(text);
  lexer.enter_procedure();
  if (!lexer.next().is_word("create")) return false;
  Token token = lexer.next();
  if (token.is_word("or") && lexer.next().is_word("replace")) token = lexer.next();
  return token.is_word("procedure");
}

}  // namespace tine::parser
