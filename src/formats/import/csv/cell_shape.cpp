#include "formats/import/csv/cell_shape.hpp"

#include <algorithm>

#include "formats/import/spellings.hpp"
#include "types/ascii.hpp"

namespace tine::formats {
namespace {

/// The text with a 9 for each run of digits and of the marks between them.
std::string digit_pattern_of(std::string_view text) {
  std::string pattern;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool continues_number = pattern.ends_with('9') && i + 1 < text.size() &&
                                  (text[i] == '.' || text[i] == ',') &&
                                  ascii::is_digit(text[i + 1]);
    if (!ascii::is_digit(text[i]) && !continues_number) {
      pattern += text[i];
    } else if (!pattern.ends_with('9')) {
      pattern += '9';
    }
  }
  return pattern;
}

bool is_mail_address(std::string_view text) {
  const size_t at = text.find('@');
  return at != 0 && text.find('.', at) != text.npos && text.find(' ') == text.npos;
}

/// Such as a colour or a hash.
bool is_hexadecimal(std::string_view text) {
  ascii::take(text, '#');
  return text.size() >= 6 && std::ranges::any_of(text, ascii::is_digit) &&
         !ascii::is_digits(text) &&
         std::ranges::all_of(text, [](char c) { return ascii::hex_value(c) >= 0; });
}

}  // namespace

CellShape::CellShape(std::string_view text) : is_strict_(true) {
  ChargedString spelling;
  const auto fits = [&](Reading reading) { return respell(reading, text, spelling); };
  if (text.empty() || marks_missing_value(text)) {
    pattern_ = kMissing;
    is_strict_ = false;
  } else if (fits(Reading::DecimalPoint) || fits(Reading::DecimalComma)) {
    pattern_ = kNumber;
  } else if (fits(Reading::DayFirst) || fits(Reading::MonthFirst)) {
    pattern_ = kDate;
  } else if (fits(Reading::Time)) {
    pattern_ = "<time>";
  } else if (fits(Reading::Boolean)) {
    pattern_ = "<boolean>";
  } else if (fits(Reading::Uuid)) {
    pattern_ = "<uuid>";
  } else if (is_mail_address(text)) {
    pattern_ = "<mail>";
  } else if (text.starts_with("http://") || text.starts_with("https://")) {
    pattern_ = "<link>";
  } else if (is_hexadecimal(text)) {
    pattern_ = "<hexadecimal>";
    is_strict_ = false;
  } else {
    if (std::ranges::any_of(text, ascii::is_digit)) pattern_ = digit_pattern_of(text);
    is_strict_ = !is_words() && std::ranges::none_of(text, ascii::is_alpha) && pattern_.size() < 8;
  }
}

}  // namespace tine::formats
