#include "types/letters.hpp"

#include <unicase.h>
#include <unictype.h>

#include <algorithm>
#include <cstring>

#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

constexpr char32_t kLastAscii = 0x7F;

bool is_letter(char32_t c) {
  if (c <= kLastAscii) return ascii::is_alpha(static_cast<char>(c));
  return uc_is_property_alphabetic(c) || uc_is_property_decimal_digit(c);
}

/// Changes the case of the 26 letters from `first` on, in eight bytes at a time.
bool flip_ascii_letters(std::string_view text, char* out, uint8_t first) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  constexpr uint64_t kTopBits = 0x80 * kEachByte;
  uint64_t seen = 0;
  const auto flip = [&](uint64_t word) {
    seen |= word;
    // A sum reaches a byte's top bit if the byte is at least the bound, and never the next byte.
    const auto at_least = [low = word & ~kTopBits](int bound) {
      return low + (0x80 - bound) * kEachByte;
    };
    return word ^ (at_least(first) & ~at_least(first + 26) & ~word & kTopBits) >> 2;
  };
  uint64_t word = 0;
  if (text.size() < sizeof word) {
    for (const char byte : text) *out++ = static_cast<char>(flip(static_cast<uint8_t>(byte)));
    return (seen & kTopBits) == 0;
  }
  for (size_t next = 0; next < text.size(); next += sizeof word) {
    const size_t at = std::min(next, text.size() - sizeof word);
    std::memcpy(&word, text.data() + at, sizeof word);
    word = flip(word);
    std::memcpy(out + at, &word, sizeof word);
  }
  return (seen & kTopBits) == 0;
}

template <class Map>
ChargedString map_characters(std::string_view text, Map map) {
  ChargedString result;
  result.reserve(text.size());
  while (!text.empty()) {
    if (static_cast<uint8_t>(text[0]) > kLastAscii) {
      utf8::append(result, map(utf8::code_point(utf8::take_character(text))));
    } else {
      result += static_cast<char>(map(text[0]));
      text.remove_prefix(1);
    }
  }
  return result;
}

}  // namespace

bool is_in_class(char32_t c, CharacterClass group, Letters letters) {
  if (c > kLastAscii && letters == Letters::Ascii) return false;
  const bool is_digit = c >= '0' && c <= '9';
  switch (group) {
    case CharacterClass::Alpha: return is_letter(c);
    case CharacterClass::Digit: return is_digit;
    case CharacterClass::Alnum: return is_digit || is_letter(c);
    case CharacterClass::Word: return is_digit || c == '_' || is_letter(c);
    case CharacterClass::Upper: return uc_is_property_uppercase(c) || uc_tolower(c) != c;
    case CharacterClass::Lower: return uc_is_property_lowercase(c) || uc_toupper(c) != c;
    case CharacterClass::Space: return uc_is_space(c);
    case CharacterClass::Punct: return uc_is_graph(c) && !is_digit && !is_letter(c);
    case CharacterClass::Graph: return uc_is_graph(c);
    case CharacterClass::Print: return uc_is_print(c);
  }
  return false;
}

char32_t to_lower(char32_t c, Letters letters) {
  if (c <= kLastAscii) return static_cast<char32_t>(ascii::to_lower(static_cast<char>(c)));
  return letters == Letters::Unicode ? uc_tolower(c) : c;
}

char32_t to_upper(char32_t c, Letters letters) {
  if (c <= kLastAscii) return static_cast<char32_t>(ascii::to_upper(static_cast<char>(c)));
  return letters == Letters::Unicode ? uc_toupper(c) : c;
}

bool write_ascii_lower_case(std::string_view text, char* out) {
  return flip_ascii_letters(text, out, 'A');
}

bool write_ascii_upper_case(std::string_view text, char* out) {
  return flip_ascii_letters(text, out, 'a');
}

bool write_ascii_capitalized(std::string_view text, char* out) {
  if (text.empty()) return true;
  char bits = text[0];
  out[0] = ascii::to_upper(text[0]);
  for (size_t i = 1; i < text.size(); ++i) {
    bits |= text[i];
    out[i] = ascii::is_alnum(text[i - 1]) ? ascii::to_lower(text[i]) : ascii::to_upper(text[i]);
  }
  return (bits & 0x80) == 0;
}

ChargedString lower_case(std::string_view text, Letters letters) {
  return map_characters(text, [letters](char32_t c) { return to_lower(c, letters); });
}

ChargedString upper_case(std::string_view text, Letters letters) {
  return map_characters(text, [letters](char32_t c) { return to_upper(c, letters); });
}

ChargedString capitalized(std::string_view text, Letters letters) {
  bool within_word = false;
  return map_characters(text, [&](char32_t c) {
    c = within_word ? to_lower(c, letters) : to_upper(c, letters);
    within_word = is_in_class(c, CharacterClass::Alnum, letters);
    return c;
  });
}

}  // namespace tine
