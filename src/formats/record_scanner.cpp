#include "formats/record_scanner.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

char last_byte_of(LineEnd line_end) { return line_end == LineEnd::Cr ? '\r' : '\n'; }

/// Calls `visit` with the offset of each CR and LF that is not data, while it returns true.
template <class Visit>
void for_each_line_break(const Options& options, std::string_view bytes, Visit visit) {
  const bool csv = options.format == Format::Csv;
  bool quoted = false;
  for (size_t i = 0; i < bytes.size(); ++i) {
    const char c = bytes[i];
    if (csv && c == options.quote) {
      quoted = !quoted;
    } else if (csv ? quoted && c == options.escape : c == '\\') {
      ++i;
    } else if (!quoted && (c == '\n' || c == '\r') && !visit(i)) {
      return;
    }
  }
}

}  // namespace

LineEnd detect_line_end(const Options& options, std::string_view bytes, bool is_all) {
  LineEnd line_end = is_all ? LineEnd::Lf : LineEnd::Unknown;
  for_each_line_break(options, bytes, [&](size_t offset) {
    const std::string_view rest = bytes.substr(offset);
    if (rest.starts_with('\n')) {
      line_end = LineEnd::Lf;
    } else if (rest.size() > 1 || is_all) {
      line_end = rest.starts_with("\r\n") ? LineEnd::CrLf : LineEnd::Cr;
    }
    return false;
  });
  return line_end;
}

size_t whole_records_size(const Options& options, LineEnd line_end, std::string_view bytes) {
  const char last = last_byte_of(line_end);
  size_t size = 0;
  if (options.format == Format::Csv && options.quote != options.escape) {
    for_each_line_break(options, bytes, [&](size_t offset) {
      if (bytes[offset] == last) size = offset + 1;
      return true;
    });
    return size;
  }

  // From the back: a line break is data after an odd number of quotes in all, or of backslashes
  // in a row.
  const bool csv = options.format == Format::Csv;
  const bool has_quotes = csv && bytes.find(options.quote) != bytes.npos;
  size_t marks = has_quotes ? std::ranges::count(bytes, options.quote) : 0;
  for (size = bytes.size(); size > 0; --size) {
    if (bytes[size - 1] == last) {
      if (!csv) marks = size - 1 - (bytes.substr(0, size - 1).find_last_not_of('\\') + 1);
      if (marks % 2 == 0) break;
    }
    marks -= csv && bytes[size - 1] == options.quote;
  }
  return size;
}

RecordScanner::RecordScanner(const Options& options, LineEnd line_end, std::string_view bytes,
                             Scratch& scratch)
    : options_(options),
      line_end_(line_end),
      scratch_(scratch),
      opener_(options.format == Format::Csv ? options.quote : '\\'),
      next_(bytes.begin()),
      end_(bytes.end()),
      record_(next_),
      record_end_(next_) {
  for (const char c : {options.delimiter, opener_, '\n', '\r'}) {
    is_special_[static_cast<uint8_t>(c)] = true;
  }
}

bool RecordScanner::next() {
  if (next_ == end_ || saw_end_marker_) return false;
  ++line_;
  record_ = record_end_ = next_;
  saw_end_marker_ = at_end_marker();
  if (saw_end_marker_) return false;

  fields_.clear();
  for (;; ++next_) {
    const char* start = next_;
    skip_plain();
    if (next_ != end_ && *next_ == opener_) {
      fields_.push_back(options_.format == Format::Csv ? read_quoted(start) : read_escaped(start));
    } else {
      const std::string_view text(start, next_);
      fields_.push_back({text, text == options_.null});
    }
    if (next_ == end_ || *next_ != options_.delimiter) break;
  }
  record_end_ = next_;
  if (next_ != end_ && !saw_end_marker_) read_line_end();
  return true;
}

bool RecordScanner::at_end_marker() const {
  const std::string_view rest(next_, end_);
  return rest.starts_with("\\.") && (rest.size() == 2 || rest[2] == '\n' || rest[2] == '\r');
}

/// Quotes may open and close anywhere in a field.
RecordField RecordScanner::read_quoted(const char* start) {
  const char quote = options_.quote;
  const char escape = options_.escape;
  const char line_break = last_byte_of(line_end_);
  unescaped_.assign(start, next_);
  while (next_ != end_ && *next_ == quote) {
    const char* run = ++next_;
    for (; next_ != end_; ++next_) {
      line_ += *next_ == line_break;
      if (*next_ == escape && next_ + 1 != end_ && (next_[1] == quote || next_[1] == escape)) {
        unescaped_.append(run, next_);
        run = ++next_;
      } else if (*next_ == quote) {
        break;
      }
    }
    if (next_ == end_) {
      record_end_ = end_;
      throw Error(sqlstate::kBadCopyFileFormat, "unterminated CSV quoted field");
    }
    const std::string_view inside(run, next_++);
    const char* after = next_;
    skip_plain();
    const bool is_simple = run == start + 1 && next_ == after && (next_ == end_ || *next_ != quote);
    if (is_simple) return {inside};
    unescaped_.append(inside).append(after, next_);
  }
  return {keep_unescaped()};
}

RecordField RecordScanner::read_escaped(const char* start) {
  unescaped_.assign(start, next_);
  while (next_ != end_ && *next_ == '\\') {
    saw_end_marker_ = at_end_marker();
    if (saw_end_marker_) break;
    if (++next_ != end_) read_escape();
    const char* run = next_;
    skip_plain();
    unescaped_.append(run, next_);
  }
  if (std::string_view(start, next_) == options_.null) return {options_.null, true};
  utf8::validate(unescaped_);
  return {keep_unescaped()};
}

void RecordScanner::read_escape() {
  const auto read_number = [this](int base, int max_digits) {
    int value = 0;
    for (; max_digits > 0 && next_ != end_; --max_digits, ++next_) {
      const int digit = ascii::hex_value(*next_);
      if (digit < 0 || digit >= base) break;
      value = value * base + digit;
    }
    unescaped_ += static_cast<char>(value);
  };
  if (ascii::is_octal(*next_)) return read_number(8, 3);
  const char c = *next_++;
  if (c == 'x' && next_ != end_ && ascii::hex_value(*next_) >= 0) return read_number(16, 2);
  if (c == '.') throw Error(sqlstate::kBadCopyFileFormat, "end-of-copy marker corrupt");
  const size_t letter = std::string_view("bfnrtv").find(c);
  unescaped_ += letter == std::string_view::npos ? c : "\b\f\n\r\t\v"[letter];
}

std::string_view RecordScanner::keep_unescaped() {
  if (unescaped_.empty()) return "";
  char* bytes = scratch_.allocate(unescaped_.size());
  return {bytes, unescaped_.copy(bytes, unescaped_.size())};
}

void RecordScanner::read_line_end() {
  const std::string_view expected = line_end_ == LineEnd::CrLf ? "\r\n"
                                    : line_end_ == LineEnd::Cr ? "\r"
                                                               : "\n";
  if (std::string_view(next_, end_).starts_with(expected)) {
    next_ += expected.size();
    return;
  }
  const bool csv = options_.format == Format::Csv;
  const std::string_view name = *next_ == '\n' ? "newline" : "carriage return";
  const std::string_view remedy = csv ? "quoted CSV field" : *next_ == '\n' ? "\"\\n\"" : "\"\\r\"";
  throw Error(sqlstate::kBadCopyFileFormat, "{} {} found in data", csv ? "unquoted" : "literal",
              name)
      .with_hint(fmt::format("Use {} to represent {}.", remedy, name));
}

}  // namespace tine::formats
