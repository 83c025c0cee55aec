#include "functions/character_set.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/interrupt.hpp"
#include "functions/tagged_text.hpp"
#include "types/ascii.hpp"

namespace tine::functions {
namespace {

constexpr char32_t kLastCodePoint = 0x10FFFF;
constexpr char32_t kEndOfCasedLetters = 0x20000;
constexpr uint32_t kAllKinds = (1U << std::size(kCharacterKinds)) - 1;

constexpr std::pair<std::string_view, CharacterClass> kClassNames[] = {
    {"alnum", CharacterClass::Alnum}, {"alpha", CharacterClass::Alpha},
    {"digit", CharacterClass::Digit}, {"graph", CharacterClass::Graph},
    {"lower", CharacterClass::Lower}, {"print", CharacterClass::Print},
    {"punct", CharacterClass::Punct}, {"space", CharacterClass::Space},
    {"upper", CharacterClass::Upper}, {"word", CharacterClass::Word}};

/// The classes that no collation changes, each as the ends of its ranges.
constexpr std::pair<std::string_view, std::u32string_view> kFixedClasses[] = {
    {"ascii", U"\x01\x7F"},
    {"blank", U"\t\t  "},
    {"cntrl", U"\x01\x1F\x7F\x9F"},
    {"xdigit", U"09AFaf"}};

std::string spell_character(char32_t c) {
  if (c < 0x80 && ascii::is_alnum(static_cast<char>(c))) return {static_cast<char>(c)};
  return fmt::format("\\x{{{:x}}}", static_cast<uint32_t>(c));
}

/// Empty for an empty range.
std::string spell_range(char32_t first, char32_t last) {
  if (first > last) return "";
  return first == last ? spell_character(first)
                       : spell_character(first) + '-' + spell_character(last);
}

}  // namespace

void CharacterSet::add_exactly(char32_t first, char32_t last) {
  if (first > kLastCodePoint) return;
  last = std::min(last, kLastCodePoint);
  if (!ranges_.empty() && first >= ranges_.back().first && first <= ranges_.back().second + 1) {
    ranges_.back().second = std::max(ranges_.back().second, last);
  } else {
    ranges_.emplace_back(first, last);
  }
}

void CharacterSet::add(char32_t character) {
  if (!ignore_case_) return add_exactly(character, character);
  // As in PostgreSQL, a letter such as 'ǅ' that is in neither case then does not match itself.
  for (const char32_t c : {to_lower(character, letters_), to_upper(character, letters_)})
    add_exactly(c, c);
}

void CharacterSet::add_range(char32_t first, char32_t last) {
  add_exactly(first, last);
  if (!ignore_case_) return;
  poll_interrupt();
  for (char32_t c = first; c <= last && c < kEndOfCasedLetters; ++c) {
    for (const char32_t other : {to_lower(c, letters_), to_upper(c, letters_)}) {
      if (other < first || other > last) add_exactly(other, other);
    }
  }
}

void CharacterSet::add_class(CharacterClass group, bool complemented) {
  if (ignore_case_ && (group == CharacterClass::Upper || group == CharacterClass::Lower))
    group = CharacterClass::Alpha;
  for (char32_t c = 0; c < 0x80; ++c) {
    if (is_in_class(c, group, letters_) != complemented) add_exactly(c, c);
  }
  for (size_t i = 0; i < std::size(kCharacterKinds); ++i) {
    if (is_in_class(kCharacterKinds[i].example, group, letters_) != complemented) kinds_ |= 1U << i;
  }
}

bool CharacterSet::add_named_class(std::string_view name) {
  for (const auto& [known, group] : kClassNames) {
    if (name != known) continue;
    add_class(group);
    return true;
  }
  for (const auto& [known, ends] : kFixedClasses) {
    if (name != known) continue;
    for (size_t i = 0; i < ends.size(); i += 2) add_exactly(ends[i], ends[i + 1]);
    return true;
  }
  return false;
}

bool CharacterSet::needs_tags() const { return kinds_ != 0 && kinds_ != kAllKinds; }

std::string CharacterSet::plain_form() const {
  std::string members;
  for (const auto& [first, last] : ranges_) members += spell_range(first, last);
  if (kinds_ == kAllKinds) members += spell_range(0x80, kLastCodePoint);
  if (members.empty()) return negated_ ? "(?s:.)" : "\\x00";
  const bool is_one =
      !negated_ && kinds_ == 0 && ranges_.size() == 1 && ranges_[0].first == ranges_[0].second;
  return is_one ? members : (negated_ ? "[^" : "[") + members + ']';
}

std::string CharacterSet::tagged_form() const {
  std::string members;
  for (const auto& [first, last] : ranges_) {
    members += spell_range(kMovedAscii + first, kMovedAscii + std::min<char32_t>(last, 0x7F));
    members +=
        spell_range(std::max<char32_t>(first, 0x80), std::min<char32_t>(last, kMovedAscii - 1));
    members += spell_range(std::max<char32_t>(first, kMovedAscii + 0x80), last);
  }
  std::string tags(negated_ ? 1 : 0, kAsciiTag);
  for (size_t i = 0; i < std::size(kCharacterKinds); ++i) {
    if ((kinds_ >> i & 1) != negated_) tags += kCharacterKinds[i].tag;
  }
  // No character is NUL, so that stands in where the set has no ranges.
  std::string middle = negated_ ? fmt::format("[{}][^\\x00-\\x7f{}]", tags, members)
                                : fmt::format("[A-z][\\x{{d800}}{}]", members);
  if (!negated_ && !tags.empty()) middle += fmt::format("|[{}][^\\x00-\\x7f]", tags);
  return fmt::format("(?:[\\n w](?:{})[\\n w])", middle);
}

}  // namespace tine::functions
