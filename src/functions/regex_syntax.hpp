#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace tine::functions {

/// A regular expression as RE2 spells it, and the options that it needs.
struct TranslatedRegex {
  std::string pattern;
  bool ignore_case = false;
  bool dot_matches_newline = true;
  bool longest_match = true;
  /// At least the size of its syntax tree, once counted repetitions are written out.
  size_t nodes = 0;
};

/// `flags` are PostgreSQL's letters.
TranslatedRegex translate_regex(std::string_view pattern, std::string_view flags);

}  // namespace tine::functions
