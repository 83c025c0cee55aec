#include "formats/import/cells.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/modifiers.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

/// No-break and zero-width spaces, which come with text pasted from the web.
constexpr std::string_view kInvisibleBlanks[] = {"\u00A0", "\u202F", "\u200B", "\uFEFF"};

std::string_view trim_blanks(std::string_view text) {
  for (size_t size = SIZE_MAX; size != text.size();) {
    text = ascii::trim(text);
    size = text.size();
    if (text.empty() || ((text.front() | text.back()) & 0x80) == 0) break;
    for (const std::string_view blank : kInvisibleBlanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

}  // namespace

bool CellReader::next() {
  if (rest_.empty()) return false;
  cells_.clear();
  rewritten_.clear();
  line_ = next_line_;
  do {
    cells_.push_back(read_cell());
  } while (ascii::take(rest_, delimiter_));
  // A file that has been through two conversions ends its lines with CR CR LF.
  if (rest_.starts_with("\r\r\n")) rest_.remove_prefix(1);
  ascii::take(rest_, '\r');
  ascii::take(rest_, '\n');
  ++next_line_;
  return true;
}

Cell CellReader::read_cell() {
  const auto take_unquoted = [this] {
    const size_t size =
        std::ranges::find_if(rest_, [this](char c) { return ends_cell(c); }) - rest_.begin();
    const std::string_view text = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return text;
  };
  const std::string_view whole = rest_;
  const uint64_t line = next_line_;
  while (delimiter_ != ' ' && rest_.starts_with(' ')) rest_.remove_prefix(1);
  if (rest_.starts_with("=\"")) rest_.remove_prefix(1);  // How some exports keep leading zeros.
  if (ascii::take(rest_, '"')) {
    const std::string_view text = read_quoted();
    if (trim_blanks(take_unquoted()).empty()) return {text, trim_blanks(text), true};
    if (next_line_ != line) {
      throw Error(sqlstate::kBadCopyFileFormat,
                  "a quote opens on line {} and closes within a field on line {}", line, next_line_)
          .with_hint("Write a quote inside a quoted field twice.");
    }
  }
  // Also for `"Big" Jim`, whose quotes are part of the text.
  rest_ = whole;
  const std::string_view raw = take_unquoted();
  return {raw, trim_blanks(raw)};
}

std::string_view CellReader::read_quoted() {
  size_t end = rest_.find('"');
  while (end != rest_.npos && rest_.substr(end).starts_with("\"\"")) end = rest_.find('"', end + 2);
  if (end == rest_.npos) {
    throw Error(sqlstate::kBadCopyFileFormat, "a quote that opens on line {} is never closed",
                next_line_);
  }
  const std::string_view inside = rest_.substr(0, end);
  rest_.remove_prefix(end + 1);
  if (std::ranges::none_of(inside, [](char c) { return c == '"' || c == '\r' || c == '\n'; }))
    return inside;

  std::string& text = rewritten_.emplace_back();
  for (size_t i = 0; i < inside.size(); ++i) {
    i += inside[i] == '"' || inside.substr(i).starts_with("\r\n");
    text += inside[i] == '\r' ? '\n' : inside[i];
    next_line_ += text.back() == '\n';
  }
  return text;
}

std::string column_name_of(std::string_view header) {
  ChargedString name;
  while (!header.empty()) {
    const char32_t code = utf8::code_point(utf8::take_character(header));
    const bool is_symbol = code < 0x80 ? !ascii::is_alnum(static_cast<char>(code))
                                       : code < 0xC0 || (code >= 0x2000 && code < 0x2C00);
    if (is_symbol) {
      if (!name.empty() && name.back() != '_') name += '_';
      continue;
    }
    // The capitals of Latin-1, Greek and Cyrillic lie 32 below their small letters, as ASCII's do.
    const bool is_capital = (code >= 'A' && code <= 'Z') ||
                            (code >= 0xC0 && code <= 0xDE && code != 0xD7) ||
                            (code >= 0x391 && code <= 0x3A9) || (code >= 0x410 && code <= 0x42F);
    utf8::append(name, is_capital ? code + 32 : code);
  }
  if (name.ends_with('_')) name.pop_back();
  return std::string(fit_text(TypeId::Name, name, OnTooLong::Truncate));
}

}  // namespace tine::formats
