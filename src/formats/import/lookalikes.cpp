#include "formats/import/lookalikes.hpp"

#include "formats/import/spellings.hpp"
#include "types/ascii.hpp"

namespace tine::formats {

void GroupedDigits::add(std::string_view text) {
  has_only_rising_pairs_ &=
      text.size() == 1 || (text.size() == 3 && text[0] >= '1' && text[0] < text[2]);
  if (shows_amount_) return;
  std::string_view group = ascii::take_while(text, ascii::is_digit);
  size_t digits = group.size();
  size_t separators = 0;
  const auto is_byte = [&group] { return group.size() < 3 || group <= "255"; };
  bool has_only_bytes = is_byte();
  for (; !text.empty(); ++separators) {
    if (separator_ == 0) separator_ = text[0];
    const bool is_same_separator = ascii::take(text, separator_);
    group = ascii::take_while(text, ascii::is_digit);
    shows_amount_ = !is_same_separator || digits == 0 || group.size() != 3;
    if (shows_amount_) return;
    digits += group.size();
    has_only_bytes &= is_byte();
  }
  digits_.add(digits);
  has_only_full_groups_ &= digits % 3 == 0;
  separators_.add(separators);
  long_groupings_ += separators > 1;
  addresses_ += separator_ == '.' && separators == 3 && has_only_bytes;
}

bool GroupedDigits::are_codes() const {
  if (shows_amount_) return false;
  if (long_groupings_ > 0 && has_only_full_groups_ && separator_ != '\'') return true;
  switch (separator_) {
    case ' ': return digits_.is_constant();
    case '.': return long_groupings_ > 0 && (digits_.is_constant() || separators_.is_constant());
    default: return false;
  }
}

void ShortYears::add(std::string_view text, std::string_view spelling, uint64_t line) {
  if (text.find(spelling.substr(0, 4)) != text.npos) {
    shows_date_ = true;
    return;
  }
  if (!first_) first_ = {line, std::string(text)};
  const std::string_view date = text.substr(0, text.find_first_not_of("0123456789.-"));
  constexpr size_t kPaddedSize = sizeof "24-03-15" - 1;
  // Nobody pads the numbers of a version.
  shows_date_ |= date.size() < text.size() || date.starts_with('0') ||
                 date.find(".0") != date.npos || date.find("-0") != date.npos;
  has_single_digit_ |= date.size() < kPaddedSize;
  has_dash_ |= date.find('-') != date.npos;
  ChargedString other;
  rules_out_year_first_ = rules_out_year_first_ || date.size() != kPaddedSize || date[2] != '-' ||
                          !respell(Reading::DayFirst, date, other, {.year_comes_first = true});
}

}  // namespace tine::formats
