#include "functions/template_text.hpp"

#include <algorithm>
#include <utility>

#include "base/interrupt.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::functions {

bool take_keyword(std::string_view& text, std::string_view keyword) {
  const std::string_view word = text.substr(0, keyword.size());
  if (word != keyword && !std::ranges::equal(word, keyword, {}, {}, ascii::to_lower)) return false;
  text.remove_prefix(word.size());
  return true;
}

bool TemplateText::has_more() {
  poll_interrupt();
  while (ascii::take(rest, '"')) is_quoted = !is_quoted;
  return !rest.empty();
}

std::string_view TemplateText::take_literal() {
  if (rest.size() > 1 && rest[0] == '\\' && (is_quoted || rest[1] == '"')) rest.remove_prefix(1);
  return utf8::take_character(rest);
}

std::string ordinal_suffix(std::string_view digits, std::string_view ordinal) {
  if (ordinal.empty()) return "";
  const bool is_teen = digits.size() > 1 && digits[digits.size() - 2] == '1';
  const char last = is_teen ? '0' : digits.back();
  const std::string_view suffix = last == '1'   ? "st"
                                  : last == '2' ? "nd"
                                  : last == '3' ? "rd"
                                                : "th";
  return ordinal == "TH" ? ascii::uppered(suffix) : std::string(suffix);
}

std::string roman_numeral(int number) {
  constexpr std::pair<int, std::string_view> kNumerals[] = {
      {1000, "M"}, {900, "CM"}, {500, "D"}, {400, "CD"}, {100, "C"}, {90, "XC"}, {50, "L"},
      {40, "XL"},  {10, "X"},   {9, "IX"},  {5, "V"},    {4, "IV"},  {1, "I"}};
  std::string numeral;
  for (const auto& [value, letters] : kNumerals) {
    for (; number >= value; number -= value) numeral += letters;
  }
  return numeral;
}

}  // namespace tine::functions
