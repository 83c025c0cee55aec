#pragma once

#include <string>
#include <string_view>

namespace tine {

/// SQL's LIKE on UTF-8 text, with a backslash as the escape. Throws 22025 if the pattern ends in
/// one and the match gets that far. Its time can be the product of the two sizes, so it polls the
/// statement's interrupt.
bool like(std::string_view text, std::string_view pattern);

/// What a constant pattern comes down to, for those who can do better than like().
struct LikeShape {
  enum class Kind : uint8_t {
    Exact,     ///< literal
    Prefix,    ///< literal%
    Suffix,    ///< %literal
    Contains,  ///< %literal%
    General,   ///< Anything else; every match starts with the literal, which may be empty.
  };

  Kind kind = Kind::General;
  std::string literal;  ///< Without escapes.
};

LikeShape analyze_like(std::string_view pattern);

}  // namespace tine
