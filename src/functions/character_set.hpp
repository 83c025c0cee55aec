#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "memory/charged.hpp"
#include "types/letters.hpp"

namespace tine::functions {

/// What one position of a regular expression matches: a character, a dot, a class or a bracket.
///
/// Cases are added here and not by RE2, whose rules differ: its "k" would match the Kelvin sign.
class CharacterSet {
 public:
  CharacterSet(Letters letters, bool ignore_case) : letters_(letters), ignore_case_(ignore_case) {}

  void add(char32_t character);
  void add_range(char32_t first, char32_t last);
  void add_class(CharacterClass group, bool complemented = false);
  /// By its name in `[[:name:]]`. False if there is no such class.
  bool add_named_class(std::string_view name);
  /// Makes it stand for all other characters. Nothing may be added afterwards.
  void negate() { negated_ = true; }

  /// Whether its plain form is right for ASCII text only.
  bool needs_tags() const;
  size_t range_count() const { return ranges_.size(); }
  /// Each is one atom of RE2's syntax.
  std::string plain_form() const;
  std::string tagged_form() const;

 private:
  using Range = std::pair<char32_t, char32_t>;

  void add_exactly(char32_t first, char32_t last);

  Letters letters_;
  bool ignore_case_;
  bool negated_ = false;
  ChargedVector<Range> ranges_;
  uint32_t kinds_ = 0;  ///< A bit for each of kCharacterKinds that is included as a whole.
};

}  // namespace tine::functions
