#pragma once

#include <string>
#include <string_view>

// What the templates of dates and of numbers have in common.

namespace tine::functions {

/// Takes a keyword, which is given in upper case and may be written all in lower case.
bool take_keyword(std::string_view& text, std::string_view keyword);

/// Takes the text of a template apart into keywords, which the caller reads from `rest`, and
/// characters that stand for themselves.
struct TemplateText {
  /// Passes over double quotes. False at the end.
  bool has_more();
  /// A backslash protects a double quote, and between double quotes any character.
  std::string_view take_literal();

  std::string_view rest;
  bool is_quoted = false;
};

/// "st", "nd", "rd" or "th" for the digits of a number, in the letter case of `ordinal`.
std::string ordinal_suffix(std::string_view digits, std::string_view ordinal);

/// For 1 to 3999.
std::string roman_numeral(int number);

}  // namespace tine::functions
