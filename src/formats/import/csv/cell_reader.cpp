#include "formats/import/csv/cell_reader.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "types/ascii.hpp"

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

bool is_within_line(char c) { return c != '\n' && c != '\r'; }

/// As an editor shows them: a carriage return counts only where nothing else ends lines.
size_t line_ends_in(std::string_view text, bool lines_end_in_feeds) {
  const size_t feeds = std::ranges::count(text, '\n');
  return feeds > 0 || lines_end_in_feeds ? feeds : std::ranges::count(text, '\r');
}

/// Where the quoted text at the start of `text` ends, or npos.
size_t closing_quote_in(std::string_view text, Escape escape) {
  for (size_t at = 0;; at += 2) {
    at = escape == Escape::Doubled ? text.find('"', at) : text.find_first_of("\"\\", at);
    if (at == text.npos) return at;
    if (text[at] == '"' && !(escape == Escape::Doubled && text.substr(at).starts_with("\"\"")))
      return at;
  }
}

char control_character_for(char letter) {
  const size_t found = std::string_view("bfnrtvZ").find(letter);
  return found == std::string_view::npos ? letter : "\b\f\n\r\t\v\x1A"[found];
}

}  // namespace

// With tabs, escapes take the place of quotes.
CellReader::CellReader(ByteSource text, Dialect dialect)
    : source_(std::move(text)),
      dialect_(std::move(dialect)),
      has_quoting_(dialect_.escape != Escape::None &&
                   !(dialect_.escape == Escape::Everywhere && dialect_.delimiter == '\t')) {}

/// A record that reaches the end of the buffer is read again, once more of the text is there.
bool CellReader::next() {
  constexpr size_t kLongestLineEnd = 3;
  previous_width_ = cells_.size();
  while (!rest_.empty() || !at_end_) {
    const std::string_view start = rest_;
    line_ = next_line_;
    ran_out_ = false;
    const bool is_ignored = is_ignored_line();
    if (is_ignored) {
      ascii::take_while(rest_, is_within_line);
    } else {
      read_record();
    }
    if (!at_end_ && (ran_out_ || rest_.size() < kLongestLineEnd)) {
      rest_ = start;
      next_line_ = line_;
      read_more();
      continue;
    }
    take_line_end();
    if (!is_ignored) return true;
  }
  return false;
}

void CellReader::read_more() {
  buffer_.erase(0, buffer_.size() - rest_.size());
  for (const size_t wanted = 2 * buffer_.size(); buffer_.size() <= wanted && !at_end_;) {
    const std::string_view piece = source_();
    at_end_ = piece.empty();
    buffer_ += piece;
  }
  rest_ = buffer_;
}

bool CellReader::is_ignored_line() const {
  return line_ <= dialect_.skipped_lines ||
         std::ranges::any_of(dialect_.ignored_prefixes, [this](const std::string& prefix) {
           return rest_.starts_with(prefix);
         });
}

void CellReader::read_record() {
  cells_.clear();
  rewritten_.clear();
  do {
    cells_.push_back(read_cell());
  } while (!ran_out_ && ascii::take(rest_, dialect_.delimiter));
}

void CellReader::take_line_end() {
  // A file that has been through two conversions ends its lines with CR CR LF.
  if (rest_.starts_with("\r\r\n")) rest_.remove_prefix(1);
  ascii::take(rest_, '\r');
  lines_end_in_feeds_ = ascii::take(rest_, '\n');
  ++next_line_;
}

Cell CellReader::read_cell() {
  const std::string_view whole = rest_;
  while (dialect_.delimiter != ' ' && rest_.starts_with(' ')) rest_.remove_prefix(1);
  // How some exports keep leading zeros.
  if (!dialect_.verbatim && dialect_.delimiter != '=' && rest_.starts_with("=\""))
    rest_.remove_prefix(1);
  const bool opens_quote = has_quoting_ && ascii::take(rest_, '"');
  if (const std::optional<Cell> cell = opens_quote ? read_quoted_cell() : std::nullopt)
    return *cell;

  // Also for `"Big" Jim`, whose quotes are part of the text.
  rest_ = whole;
  const std::string_view raw = take_unquoted();
  Cell cell{raw, dialect_.verbatim ? raw : trim_blanks(raw), false, opens_quote, raw == "\\N"};
  if (dialect_.escape == Escape::Everywhere && raw.find('\\') != raw.npos) {
    next_line_ += std::ranges::count(raw, '\n');
    cell.raw = cell.text = unescape(raw, false);
  }
  return cell;
}

/// Nothing if more than blanks follow the closing quote.
std::optional<Cell> CellReader::read_quoted_cell() {
  const size_t end = closing_quote_in(rest_, dialect_.escape);
  if (end == rest_.npos) {
    ran_out_ = !at_end_;
    if (ran_out_) return Cell{};
    throw Error(sqlstate::kBadCopyFileFormat, "a quote that opens on line {} is never closed",
                next_line_)
        .with_hint("If quotes are ordinary characters in this file, say so with --escape none.");
  }
  const std::string_view inside = rest_.substr(0, end);
  rest_.remove_prefix(end + 1);
  const size_t lines = line_ends_in(inside, lines_end_in_feeds_);
  if (trim_blanks(take_unquoted()).empty() || ran_out_) {
    next_line_ += lines;
    const std::string_view text = unescape(inside, true);
    return Cell{text, dialect_.verbatim ? text : trim_blanks(text), true};
  }
  if (lines == 0) return {};
  throw Error(sqlstate::kBadCopyFileFormat,
              "a quote opens on line {} and closes within a field on line {}", next_line_,
              next_line_ + lines)
      .with_hint(
          "Write a quote inside a quoted field twice, or say with --escape how the file writes "
          "it.");
}

std::string_view CellReader::take_unquoted() {
  const bool has_escapes = dialect_.escape == Escape::Everywhere;
  size_t size = 0;
  for (; size < rest_.size(); ++size) {
    const char c = rest_[size];
    if (c == dialect_.delimiter || c == '\n' ||
        (c == '\r' && return_ends_line(rest_.substr(size + 1))))
      break;
    size += has_escapes && c == '\\' && size + 1 < rest_.size();
  }
  const std::string_view text = rest_.substr(0, size);
  rest_.remove_prefix(size);
  ran_out_ |= rest_.empty() && !at_end_;
  return text;
}

/// Where lines end in line feeds, a lone carriage return is part of its cell, unless it stands
/// between two whole records.
bool CellReader::return_ends_line(std::string_view after) {
  if (!lines_end_in_feeds_ || after.starts_with('\n') || after.starts_with("\r\n")) return true;
  const std::string_view next_line = ascii::take_while(after, is_within_line);
  ran_out_ |= after.size() < 2 && !at_end_;
  if (next_line.empty() && after.empty()) return true;
  return cells_.size() + 1 >= previous_width_ &&
         next_line.find(dialect_.delimiter) != next_line.npos;
}

std::string_view CellReader::unescape(std::string_view text, bool is_quoted) {
  const char escape = is_quoted && dialect_.escape == Escape::Doubled ? '"' : '\\';
  if (text.find(escape) == text.npos) return text;
  ChargedString& plain = rewritten_.emplace_back();
  for (size_t i = 0; i < text.size(); ++i) {
    const bool is_escape = text[i] == escape && i + 1 < text.size();
    if (is_escape && dialect_.escape == Escape::Everywhere) {
      plain += control_character_for(text[++i]);
    } else {
      i += is_escape && (text[i + 1] == '"' || text[i + 1] == escape);
      plain += text[i];
    }
  }
  return plain;
}

}  // namespace tine::formats
