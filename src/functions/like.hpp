#pragma once

#include <string>
#include <string_view>

#include "types/letters.hpp"

namespace tine {

/// SQL's LIKE on UTF-8 text, with a backslash as the escape. Throws 22025 if the pattern ends in
/// one and the match gets that far. Its time can be the product of the two sizes, so it polls the
/// statement's interrupt.
bool like(std::string_view text, std::string_view pattern);

/// Text in lower case. Short ASCII text, which is most, needs no allocation.
class LoweredText {
 public:
  LoweredText(std::string_view text, Letters letters) {
    char* out = text.size() <= sizeof short_ ? short_ : long_.assign(text).data();
    view_ = {out, text.size()};
    if (!write_ascii_lower_case(text, out)) view_ = long_ = lower_case(text, letters);
  }
  LoweredText(const LoweredText&) = delete;
  LoweredText& operator=(const LoweredText&) = delete;

  std::string_view view() const { return view_; }

 private:
  char short_[256];
  ChargedString long_;
  std::string_view view_;
};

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
