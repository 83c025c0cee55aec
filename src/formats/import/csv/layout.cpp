#include "formats/import/csv/layout.hpp"

#include <algorithm>
#include <utility>

#include "formats/import/csv/dialect.hpp"
#include "formats/import/csv/table_top.hpp"

namespace tine::formats {
namespace {

std::string lines_of(std::span<const SampleRow> rows) {
  const uint64_t last = rows.back().next_line - 1;
  return rows[0].line == last ? fmt::format("line {}", last)
                              : fmt::format("lines {} to {}", rows[0].line, last);
}

/// A name in an upper row also stands for the empty cells to its right, if it heads a group.
std::vector<std::string> join_header(std::span<const SampleRow> rows, size_t width) {
  std::vector<std::string> header(width);
  for (const SampleRow& row : rows) {
    std::string_view group;
    for (size_t i = 0; i < width; ++i) {
      const bool is_member = &row != &rows.back() && !rows.back().cell(i).empty();
      const std::string_view name = row.cell(i).empty() && is_member ? group : row.cell(i);
      group = is_member ? name : "";
      if (!name.empty() && header[i] != name)
        header[i].append(header[i].empty() ? "" : " ").append(name);
    }
  }
  return header;
}

void note_skipped(std::span<const SampleRow> rows, std::string_view what,
                  const ImportOptions& options, Findings& findings) {
  if (rows.empty()) return;
  if (options.verbatim) {
    throw unclear_line(rows[0].line, rows[0].cells[0],
                       fmt::format("looks like a {}, and --verbatim drops nothing", what),
                       fmt::format("Say --skip-lines {} to skip it, or --skip-lines {} to keep it.",
                                   rows.back().next_line - 1, rows[0].line - 1));
  }
  findings.note("{} skipped on {}; --skip-lines says otherwise", what, lines_of(rows));
}

void take_header(std::span<const SampleRow> rows, CsvLayout& layout) {
  size_t width = 0;
  for (const SampleRow& row : rows) {
    layout.header_rows.push_back(row.cells);
    width = std::max(width, row.cells.size());
    layout.full_width = std::max(layout.full_width, row.extent());
  }
  layout.header = join_header(rows, width);
  layout.header_is_quoted = std::ranges::all_of(rows, &SampleRow::is_all_quoted);
  layout.data_line = rows.back().next_line;
  layout.shapes.resize(width);
}

}  // namespace

CsvLayout detect_layout(const SavedText& text, const ImportOptions& options,
                        std::span<const NamedType> existing, Findings& findings) {
  CsvLayout layout{detect_dialect(text, options, findings)};
  Sample sample(text, layout.dialect);
  if (sample.error) throw std::move(*sample.error);
  if (sample.rows.empty()) throw Error(sqlstate::kBadCopyFileFormat, "the file has no rows");
  const std::span<const SampleRow> rows = sample.rows;
  const RowJudge judge(rows, existing);
  const TableTop top(rows, judge, options);

  const size_t comments = top.end_of_comments();
  note_skipped(rows.first(comments), "comment", options, findings);
  layout.has_comments = comments > 0;
  const size_t first = top.end_of_titles(comments);
  note_skipped(rows.first(first).subspan(comments), "title", options, findings);

  const size_t data = top.end_of_header(first);
  if (data > first) {
    const bool is_assumed = !options.has_header && !options.header_rows && data == first + 1 &&
                            judge.kind_of(first) == RowKind::Words;
    findings.note("header on {}{}", lines_of(rows.first(data).subspan(first)),
                  is_assumed ? "; --header no takes it as data" : "");
    take_header(rows.first(data).subspan(first), layout);
  } else {
    findings.note("no header; data from line {}", rows[first].line);
    if (first > 0) layout.data_line = rows[first].line;
    layout.shapes.resize(
        std::max(rows[first].cells.size(), CommonWidth(rows.subspan(first)).width));
    layout.full_width = rows[first].extent();
  }
  for (size_t i = 0; i < layout.width(); ++i) layout.shapes[i] = judge.shape_of_column(i, data);
  return layout;
}

Error unclear_line(uint64_t line, std::string_view first_cell, std::string_view doubt,
                   std::string hint) {
  return Error(sqlstate::kBadCopyFileFormat, "line {} {}", line, doubt)
      .with_context(fmt::format("line {}: {}", line, quote_for_error(first_cell)))
      .with_hint(std::move(hint));
}

}  // namespace tine::formats
