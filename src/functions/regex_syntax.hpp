#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "types/letters.hpp"

namespace tine::functions {

/// A regular expression of PostgreSQL, and the form of the text that it is to search.
struct RegexSource {
  bool operator==(const RegexSource&) const = default;

  std::string_view pattern;
  std::string_view flags;
  Letters letters = Letters::Unicode;
  bool for_tagged_text = false;
};

/// When and how a pattern must search text in tagged form.
struct TagNeeds {
  bool beyond_ascii = false;
  /// The plain form takes either end of a word for the one asked for, so it only rules text out.
  bool on_match = false;
  bool keeps_lines = false;
};

/// A regular expression as RE2 spells it, and the options that it needs.
struct TranslatedRegex {
  std::string pattern;
  bool longest_match = true;
  TagNeeds tags;
  /// At least the size of its syntax tree, once counted repetitions are written out.
  size_t nodes = 0;
};

TranslatedRegex translate_regex(const RegexSource& source);

}  // namespace tine::functions
