#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "memory/scratch.hpp"
#include "parser/lexer.hpp"
#include "parser/tree.hpp"

namespace tine::parser {

/// Runs libpg_query and owns the trees that it returns.
class TreeArena {
 public:
  /// The one statement in `text`, or null if there is none.
  const pg::Node* parse(const std::string& text);

  /// Parse some of a text's tokens. Locations and errors refer to that whole text. A statement
  /// may be or contain a CALL with Tine's extensions.
  const pg::Node& parse_statement(std::span<const Token> tokens);
  const pg::Node& parse_expression(std::span<const Token> tokens);
  const pg::TypeName& parse_type(std::span<const Token> tokens);

  PgQuery__ParseResult& unpack(std::string_view packed);

  /// Those of short texts are not counted.
  size_t tokens_parsed() const { return tokens_parsed_; }

  /// Keeps a copy for as long as the trees.
  template <class T>
  T& add(const T& value) {
    return memory_.allocate_array<T>(1).front() = value;
  }
  template <class T>
  std::span<T> add_array(size_t size) {
    return memory_.allocate_array<T>(size);
  }

 private:
  class Excerpt;

  pg::Node& parse_excerpt(const Excerpt& excerpt);
  const pg::Node& parse_only_target(const Excerpt& excerpt);
  void restore_call(pg::Node& select, const Token& keyword);

  Scratch memory_;
  size_t tokens_parsed_ = 0;
};

/// Where the CALL keyword is, in `CALL ...`, `EXPLAIN ... CALL ...`, `PREPARE ... CALL ...` or
/// `COPY (CALL ...) ...`; `tokens.size()` in any other statement.
size_t find_call_keyword(std::span<const Token> tokens);

/// 42601, worded as PostgreSQL words it.
Error syntax_error_at(const Token& token);

}  // namespace tine::parser
