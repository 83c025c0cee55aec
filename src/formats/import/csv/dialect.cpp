#include "formats/import/csv/dialect.hpp"

#include <algorithm>
#include <tuple>

#include "formats/import/csv/escapes.hpp"
#include "formats/import/csv/sample.hpp"
#include "types/ascii.hpp"

namespace tine::formats {
namespace {

/// How well the first records split at a delimiter.
struct Split {
  Split(const SavedText& text, Dialect dialect, char delimiter) : delimiter(delimiter) {
    dialect.delimiter = delimiter;
    const Sample sample(text, dialect);
    const std::span<const SampleRow> rows = below_comments(sample.rows);
    const CommonWidth common(rows);
    width = common.width;
    // Prose has a comma here and there; a table has the same number on most lines.
    merit = {width > 1, common.count, !rows.empty() && rows[0].cells.size() == width};
  }

  char delimiter;
  size_t width;
  std::tuple<bool, size_t, bool> merit;
};

/// One column of numbers with decimal commas also splits evenly at commas, but for its header.
bool is_single_number_column(const SavedText& text, Dialect dialect) {
  dialect.delimiter = ';';
  const std::vector<SampleRow> rows = Sample(text, dialect).rows;
  ChargedString number;
  return !rows.empty() && rows[0].cells[0].find(',') == std::string::npos &&
         std::all_of(rows.begin() + 1, rows.end(), [&number](const SampleRow& row) {
           return row.cells.size() == 1 && respell(Reading::DecimalComma, row.cells[0], number);
         });
}

char detect_delimiter(const SavedText& text, const Dialect& dialect) {
  // In a tie, commas are more likely to be decimal marks than tabs or semicolons are to be text.
  Split best(text, dialect, '\t');
  for (const char delimiter : {';', ',', '|'}) {
    if (const Split split(text, dialect, delimiter); split.merit > best.merit) best = split;
  }
  if (best.width == 1) return ',';
  return best.delimiter == ',' && best.width == 2 && is_single_number_column(text, dialect)
             ? ';'
             : best.delimiter;
}

}  // namespace

Dialect detect_dialect(const SavedText& text, const ImportOptions& options, Findings& findings) {
  Dialect dialect{.escape = options.escape.value_or(Escape::Doubled),
                  .verbatim = options.verbatim,
                  .skipped_lines = options.skip_lines.value_or(0)};
  if (!options.comment.empty()) dialect.ignored_prefixes.push_back(options.comment);
  std::optional<char> delimiter = options.delimiter;

  const std::string head = read_head(text.open(), sizeof "sep=;");
  // A table pasted from Markdown.
  if (head.starts_with("```")) dialect.ignored_prefixes.emplace_back("```");
  // Excel's way of naming the delimiter.
  if (std::string_view rest = head;
      ascii::take_ignoring_case(rest, "sep=") && rest.find_first_of("\r\n") == 1) {
    delimiter = delimiter.value_or(rest[0]);
    dialect.skipped_lines = std::max(dialect.skipped_lines, 1U);
  }

  dialect.delimiter = delimiter ? *delimiter : detect_delimiter(text, dialect);
  if (!options.escape && text.has_backslash()) {
    dialect.escape = detect_escape(text, dialect, findings);
    // Escapes that were not understood may have hidden delimiters.
    if (!delimiter && dialect.escape != Escape::Doubled)
      dialect.delimiter = detect_delimiter(text, dialect);
  }
  if (dialect.delimiter == '\t') {
    findings.note("delimiter tab");
  } else {
    findings.note("delimiter \"{}\"", dialect.delimiter);
  }
  return dialect;
}

}  // namespace tine::formats
