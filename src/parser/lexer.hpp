#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tine::parser {

enum class TokenKind : uint8_t {
  End,
  Word,  ///< A keyword or a bare identifier.
  QuotedName,
  Integer,
  Decimal,      ///< A number with a point or an exponent.
  String,       ///< '...', in one piece and without backslash escapes.
  OtherString,  ///< E'...', U&'...', B'...', X'...', $tag$...$tag$, or continued on a new line.
  Parameter,
  Operator,
  Punctuation,   ///< One of ( ) [ ] { } , ; . : or ::, or a byte that SQL has no use for.
  Unterminated,  ///< A string, name or comment that the input ends in.
};

struct Token {
  /// Whether this is the operator or punctuation `symbol`.
  bool is(std::string_view symbol) const { return kind >= TokenKind::Operator && text == symbol; }
  /// `keyword` is in lower case.
  bool is_word(std::string_view keyword) const;
  bool is_name() const { return kind == TokenKind::Word || kind == TokenKind::QuotedName; }
  bool is_literal() const { return kind >= TokenKind::Integer && kind <= TokenKind::String; }
  uint32_t end() const { return offset + static_cast<uint32_t>(text.size()); }

  /// A Word folded to lower case, or a QuotedName without its quotes.
  std::string name() const;
  /// The contents of a String or of a dollar-quoted string.
  std::string string_value() const;

  TokenKind kind = TokenKind::End;
  uint32_t offset = 0;
  std::string_view text;
};

/// Splits text into tokens by PostgreSQL's rules, skipping blanks and comments. Between braces,
/// which only procedures have, `//` starts a comment too. It never fails and never allocates.
class Lexer {
 public:
  explicit Lexer(std::string_view text, size_t start = 0) : text_(text), position_(start) {}

  Token next();
  /// Accepts `//` comments outside braces from here on.
  void enter_procedure() { in_procedure_ = true; }

 private:
  char peek(size_t ahead = 0) const {
    return position_ + ahead < text_.size() ? text_[position_ + ahead] : '\0';
  }
  bool at_line_comment() const;
  bool skip_block_comment();
  bool skip_quoted(char quote, bool backslash_escapes);
  bool skip_string_continuation();
  TokenKind scan();
  TokenKind scan_word();
  TokenKind scan_number();
  TokenKind scan_string(TokenKind kind, bool backslash_escapes);
  TokenKind scan_dollar();
  TokenKind scan_operator();

  std::string_view text_;
  size_t position_;
  int braces_ = 0;
  bool in_procedure_ = false;
};

/// Whether the first statement of `text` begins with CREATE [OR REPLACE] PROCEDURE.
bool starts_procedure(std::string_view text);

}  // namespace tine::parser
