#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "algebra/statement.hpp"
#include "memory/scratch.hpp"
#include "parser/lexer.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"

namespace tine::parser {

/// A statement apart from its literals: what a plan cache needs, from one pass over the text.
///
/// A plan serves another statement if their keys are equal and so are their `fixed_literals`.
class Shape {
 public:
  /// Refers to `text`. Reusing a Shape reuses its memory.
  void assign(std::string_view text);

  /// The tokens, with words in lower case and each literal replaced by its type.
  const std::string& key() const { return key_; }
  std::span<const Token> literals() const { return literals_; }

  /// Replaces `out` with the spelling of those literals that a plan has built in.
  void fixed_literals(std::span<const algebra::LiftedLiteral> lifted, std::string& out) const;

  /// This statement's value for one of a plan's lifted literals; it may point into the text or
  /// into `scratch`. Throws if the literal is not a valid value of the type.
  Datum value_of(const algebra::LiftedLiteral& lifted, Scratch& scratch,
                 const Environment& environment) const;

 private:
  std::string key_;
  std::vector<Token> literals_;
};

/// The type of all literals that have the same key as this one: integer, bigint, one of a few
/// decimal precisions, bare numeric, or Unknown for a string.
Type literal_class(const Token& literal);

}  // namespace tine::parser
