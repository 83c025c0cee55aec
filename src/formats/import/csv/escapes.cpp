#include "formats/import/csv/escapes.hpp"

#include <algorithm>

#include "formats/import/csv/sample.hpp"

namespace tine::formats {
namespace {

/// What reading all of a text with one kind of escapes shows.
class Trial {
 public:
  Trial(const SavedText& text, Dialect dialect, Escape escape) : delimiter_(dialect.delimiter) {
    dialect.escape = escape;
    const size_t width = CommonWidth(below_comments(Sample(text, dialect).rows)).width;
    try {
      for (CellReader reader(text.open(), dialect); reader.next();) {
        faults += reader.cells().size() != width;
        for (const Cell& cell : reader.cells()) inspect(cell, reader.line());
      }
    } catch (const Error&) {
      faults = UINT64_MAX;
    }
  }

  uint64_t faults = 0;  ///< Rows of another width, and quotes that do not pair up.
  bool has_null_mark = false;
  bool has_escape = false;
  bool has_plain_backslash = false;    ///< One that no writer of escapes would leave, as in C:\dir.
  std::optional<Example> control;      ///< A cell with \n, \r or \t.
  std::optional<Example> bare_quotes;  ///< A cell outside quotes, all of whose quotes are escaped.

 private:
  void inspect(const Cell& cell, uint64_t line) {
    const std::string_view text = cell.raw;
    has_null_mark |= cell.is_null_mark;
    if (cell.is_null_mark || text.find('\\') == text.npos) return;
    faults += cell.has_stray_quote;
    ptrdiff_t escaped_quotes = 0;
    for (size_t at = text.find('\\'); at != text.npos; at = text.find('\\', at + 2)) {
      const char next = at + 1 < text.size() ? text[at + 1] : delimiter_;
      const bool is_control = next == 'n' || next == 'r' || next == 't';
      if (is_control && !control) control = {line, std::string(text)};
      escaped_quotes += next == '"';
      (is_control || next == '"' || next == '\\' || next == delimiter_ ? has_escape
                                                                       : has_plain_backslash) =
          true;
    }
    if (!cell.quoted && !bare_quotes && escaped_quotes > 0 &&
        escaped_quotes == std::ranges::count(text, '"'))
      bare_quotes = {line, std::string(text)};
  }

  char delimiter_;
};

Error ambiguous_escape(const Example& cell, std::string_view literal_choice) {
  return Error(sqlstate::kBadCopyFileFormat,
               "ambiguous backslash: it may be an escape or a part of the text")
      .with_context(fmt::format("line {}: {}", cell.line, quote_for_error(cell.text)))
      .with_hint(
          fmt::format("Say --escape everywhere to read such escapes, or --escape {} to keep them.",
                      literal_choice));
}

}  // namespace

Escape detect_escape(const SavedText& text, const Dialect& dialect, Findings& findings) {
  const Trial plain(text, dialect, Escape::Doubled);
  if (!plain.has_escape && plain.faults != UINT64_MAX) return Escape::Doubled;

  const Trial quoted(text, dialect, Escape::Backslash);
  const bool is_dump = plain.has_null_mark && !dialect.verbatim;
  const uint64_t fewest_faults = std::min(plain.faults, quoted.faults);
  if (!plain.has_plain_backslash && (is_dump || fewest_faults > 0)) {
    const uint64_t faults = Trial(text, dialect, Escape::Everywhere).faults;
    if (faults < fewest_faults || (is_dump && faults == fewest_faults)) {
      findings.note(
          R"(backslash escapes everywhere, such as \n, \t and \N; --escape says otherwise)");
      return Escape::Everywhere;
    }
  }
  if (quoted.faults < plain.faults) {
    if (plain.control) throw ambiguous_escape(*plain.control, "backslash");
    findings.note("backslash escapes within quotes; --escape says otherwise");
    return Escape::Backslash;
  }
  if (plain.bare_quotes && !dialect.verbatim) throw ambiguous_escape(*plain.bare_quotes, "doubled");
  if (plain.control && !plain.has_plain_backslash)
    findings.note(R"(backslashes are kept; --escape everywhere reads \n, \r and \t as escapes)");
  return Escape::Doubled;
}

}  // namespace tine::formats
