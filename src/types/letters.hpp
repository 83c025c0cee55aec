#pragma once

#include <cstdint>
#include <string_view>

#include "memory/charged.hpp"

// Letter case and character classes, as in glibc's locales C and C.UTF-8. They come from constant
// tables and need no locale, so a snapshot process may use them.

namespace tine {

/// Which characters count as letters, blanks, punctuation and so on.
enum class Letters : uint8_t { Unicode, Ascii };

enum class CharacterClass : uint8_t {
  Alpha,  ///< Includes the digits of other scripts, since Digit may not.
  Digit,
  Alnum,
  Word,  ///< Alnum and the underscore.
  Upper,
  Lower,
  Space,
  Punct,
  Graph,
  Print,
};

bool is_in_class(char32_t character, CharacterClass group, Letters letters);

/// Always one character for one: 'ß' has no upper case.
char32_t to_lower(char32_t character, Letters letters);
char32_t to_upper(char32_t character, Letters letters);

/// Write `text` to `out` with the case of its ASCII letters changed, and tell whether it is all
/// ASCII.
bool write_ascii_lower_case(std::string_view text, char* out);
bool write_ascii_upper_case(std::string_view text, char* out);
bool write_ascii_capitalized(std::string_view text, char* out);

ChargedString lower_case(std::string_view text, Letters letters);
ChargedString upper_case(std::string_view text, Letters letters);
/// Upper case for the first character of each run of letters and digits, lower case for the rest.
ChargedString capitalized(std::string_view text, Letters letters);

}  // namespace tine
