#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "memory/charged.hpp"

namespace tine::functions {

struct NumberToken {
  enum class Kind : uint8_t {
    Literal,
    Digit,       ///< 9 or 0.
    Point,       ///< . or D.
    Group,       ///< , or G.
    Currency,    ///< L.
    Sign,        ///< S, which clings to the digits.
    Minus,       ///< MI.
    Plus,        ///< PL.
    Signed,      ///< SG.
    Brackets,    ///< PR.
    Ordinal,     ///< TH.
    Roman,       ///< RN.
    Shift,       ///< V.
    Scientific,  ///< EEEE.
    FillMode,    ///< FM.
    Ignored,     ///< B, C and SP.
  };

  Kind kind;
  std::string_view text;  ///< As written. A literal is one character.
};

/// A template such as 'FM9,990.00'. The tokens point into its text.
struct NumberTemplate {
  using Kind = NumberToken::Kind;

  /// Throws 42601 for keywords that exclude each other.
  explicit NumberTemplate(std::string_view number_template);

  bool has(Kind kind) const { return (kinds_ >> static_cast<int>(kind) & 1) != 0; }
  /// Whether MI, PL or SG gives the sign a place of its own.
  bool has_placed_sign() const { return has(Kind::Minus) || has(Kind::Plus) || has(Kind::Signed); }

  ChargedVector<NumberToken> tokens;
  size_t whole_digits = 0;  ///< Those after V too.
  size_t decimals = 0;
  size_t shift = 0;                     ///< The power of ten that V stands for.
  std::optional<size_t> first_zero;     ///< Its position, if a 0 comes before the point.
  size_t digits_to_last_zero = 0;       ///< On both sides of the point.
  std::optional<size_t> sign_position;  ///< The digits before S, if it comes before the point.

 private:
  void check(Kind kind) const;
  void add(NumberToken token);

  uint32_t kinds_ = 0;
};

}  // namespace tine::functions
