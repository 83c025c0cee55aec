#include "formats/import/csv/table_top.hpp"

#include <algorithm>
#include <utility>

#include "formats/import/csv/layout.hpp"

namespace tine::formats {
namespace {

constexpr size_t kMostTitleRows = 40;
constexpr size_t kMostHeaderRows = 4;

bool fill_same_cells(const SampleRow& a, const SampleRow& b) {
  return std::ranges::equal(a.cells, b.cells, {}, &std::string::empty, &std::string::empty);
}

/// Whether a name in `upper` covers several columns of `lower`, as a merged cell does.
bool spans_columns(const SampleRow& upper, const SampleRow& lower) {
  bool has_name = false;
  for (size_t i = 0; i < lower.cells.size(); ++i) {
    if (has_name && !lower.cell(i).empty() &&
        (upper.cell(i).empty() || upper.cell(i) == upper.cell(i - 1)))
      return true;
    has_name |= !upper.cell(i).empty();
  }
  return false;
}

/// Whether rows above a header are a small table of their own: they have numbers or dates in their
/// first cells, or one below the other.
bool hold_a_table(std::span<const SampleRow> rows) {
  for (size_t row = 0; row < rows.size(); ++row) {
    for (size_t i = 0; rows[row].filled() > 1 && i < rows[row].cells.size(); ++i) {
      const CellShape shape(rows[row].cells[i]);
      if (shape.is_strict() && (i == 0 || (row > 0 && shape == CellShape(rows[row - 1].cell(i)))))
        return true;
    }
  }
  return false;
}

}  // namespace

TableTop::TableTop(std::span<const SampleRow> rows, const RowJudge& judge,
                   const ImportOptions& options)
    : rows_(rows),
      judge_(judge),
      options_(options),
      width_(CommonWidth(below_comments(rows)).width) {
  for (const SampleRow& row : below_comments(rows)) {
    needed_width_ = std::max(needed_width_, std::min(row.extent(), width_));
    most_filled_ = std::max(most_filled_, std::min(row.filled(), width_));
    first_column_ =
        std::min<size_t>(first_column_, std::ranges::find_if_not(row.cells, &std::string::empty) -
                                            row.cells.begin());
  }
}

Error TableTop::unclear(size_t row, std::string_view doubt, std::string hint) const {
  return unclear_line(rows_[row].line,
                      *std::ranges::find_if_not(rows_[row].cells, &std::string::empty), doubt,
                      std::move(hint));
}

size_t TableTop::end_of_comments() const {
  const size_t candidates = rows_.size() - below_comments(rows_).size();
  if (candidates == 0 || options_.skip_lines) return 0;
  const RowKind below = judge_.kind_of(candidates);
  const auto is_marked = [this](size_t row) { return is_marked_as_comment(rows_[row].cells[0]); };
  const auto is_no_record = [&](size_t row) {
    const size_t size = rows_[row].cells.size();
    return width_ > 1 && (rows_[row].extent() == 1 ||
                          (size != width_ && (is_marked(row) || below == RowKind::Header)));
  };
  size_t end = 0;
  while (end < candidates && (is_marked(end) || is_no_record(end))) ++end;
  if (end == 0 || end < candidates || is_no_record(end - 1) || below == RowKind::Header) return end;

  // NumPy and others write the header as the last comment.
  const size_t last = end - 1;
  if (options_.has_header == false) return 0;
  if (below == RowKind::Data && judge_.kind_of(last) == RowKind::Header) return last;
  throw unclear(last, "may be a comment or a part of the table",
                fmt::format("Say where the table begins, with --skip-lines {} or --skip-lines {}.",
                            rows_[last].line - 1, rows_[end].line - 1));
}

/// A title fills few cells, even where a spreadsheet has padded it with delimiters.
bool TableTop::is_slight(size_t row) const {
  return rows_[row].cells.size() < needed_width_ || rows_[row].filled() * 2 <= most_filled_;
}

bool TableTop::looks_like_data(size_t first, size_t end) const {
  for (size_t row = first; row < end; ++row) {
    const RowEvidence evidence = judge_.evidence_of(row);
    if (evidence.fits > 0 && evidence.labels == 0) return true;
  }
  return false;
}

/// Not a title in the first cell, and not a line such as "Exported:,2025-01-31".
bool TableTop::may_name_groups(size_t row) const {
  const SampleRow& names = rows_[row];
  if (names.extent() <= first_column_ + 1 || names.cells.size() < needed_width_) return false;
  if (names.extent() > first_column_ + 2 || names.filled() == 1) return true;
  return !names.cell(first_column_).ends_with(':') &&
         !CellShape(names.cell(first_column_ + 1)).is_strict() &&
         (row == 0 || !fill_same_cells(rows_[row - 1], names));
}

size_t TableTop::end_of_titles(size_t first) const {
  if (options_.skip_lines || options_.has_header == false) return first;
  const size_t limit = std::min(rows_.size(), first + kMostTitleRows);
  size_t wide = first;
  while (wide < limit && is_slight(wide)) ++wide;
  if (wide > first && wide < limit) first = after_slight_rows(first, wide);
  refuse_later_header(first);
  return first;
}

/// The rows from `first` to `wide` are titles, the upper rows of a header, or sparse data.
size_t TableTop::after_slight_rows(size_t first, size_t wide) const {
  size_t top = wide;
  while (top > first && continues_header(top) == Answer::Yes) --top;
  if (top == first) return first;

  size_t after_gap = top;
  while (after_gap > first && !rows_[after_gap].follows_gap) --after_gap;
  const bool is_set_apart = after_gap > first;
  const RowKind kind = judge_.kind_of(wide);
  const bool is_header = top < wide || kind == RowKind::Header;
  const bool may_be_titles = !hold_a_table(rows_.subspan(first, top - first));
  if (may_be_titles && is_header && (after_gap == top || !looks_like_data(first, top))) return top;
  if (may_be_titles && is_set_apart && !looks_like_data(first, after_gap) &&
      judge_.kind_of(first) != RowKind::Data &&
      std::all_of(&rows_[first], &rows_[after_gap], [this](const SampleRow& row) {
        return row.filled() == 1 || row.cells.size() < needed_width_;
      }))
    return after_gap;

  const bool is_as_wide =
      rows_[first].cells.size() >= needed_width_ || judge_.kind_of(first) == RowKind::Data;
  if (is_as_wide && !is_header && (kind == RowKind::Data || looks_like_data(first, wide)))
    return first;
  throw unclear(
      first, "fills fewer cells than the lines below it, and may be a title or a part of the table",
      fmt::format("Say --skip-lines {} to begin at line {}, or --skip-lines {} to keep it. If the "
                  "file has one column, "
                  "name a --delimiter that it does not hold.",
                  rows_[wide].line - 1, rows_[wide].line, rows_[first].line - 1));
}

/// Notes as wide as the table, or a second table, show in a header after an empty line.
void TableTop::refuse_later_header(size_t first) const {
  for (size_t row = first + 1; row < std::min(rows_.size(), first + kMostTitleRows); ++row) {
    if (!rows_[row].follows_gap || options_.keeps_every_row()) continue;
    const RowEvidence evidence = judge_.evidence_of(row);
    if (evidence.fits > 0 || evidence.labels == 0 || rows_[row].cells == rows_[first].cells) return;
    throw unclear(
        row, "follows an empty line and looks like a header",
        fmt::format("Say --skip-lines {} to begin there, or --keep-rows to take it as data.",
                    rows_[row].line - 1));
  }
}

bool TableTop::has_header(size_t row) const {
  if (options_.has_header) return *options_.has_header;
  const RowKind kind = judge_.kind_of(row);
  if (kind != RowKind::Doubtful) return kind != RowKind::Data;
  throw unclear(row, "may be the header or a row of data",
                "Say which with --header yes or --header no.");
}

size_t TableTop::end_of_header(size_t first) const {
  if (options_.header_rows) return std::min<size_t>(first + *options_.header_rows, rows_.size());
  if (options_.has_header == false) return first;
  if (continues_header(first + 1) != Answer::Yes && !has_header(first)) return first;
  for (size_t row = first + 1;; ++row) {
    const Answer answer = row - first < kMostHeaderRows ? continues_header(row) : Answer::No;
    if (answer == Answer::No || options_.keeps_every_row()) return row;
    if (answer == Answer::Yes) continue;
    throw unclear(row, "may be a further header row, such as one of units, or a row of data",
                  fmt::format("Say which with --header-rows {} or --header-rows {}. If a title is "
                              "above it, say --skip-lines {}.",
                              row - first + 1, row - first, rows_[row].line - 1));
  }
}

/// Whether a row belongs to the header, if the one above it does.
TableTop::Answer TableTop::continues_header(size_t row) const {
  if (row + 1 >= rows_.size() || width_ == 1) return Answer::No;
  const SampleRow& upper = rows_[row - 1];
  const SampleRow& lower = rows_[row];
  if (lower.follows_gap || lower.cells == upper.cells) return Answer::No;
  const RowEvidence evidence = judge_.evidence_of(row);
  const bool is_header = judge_.kind_of(row) == RowKind::Header;
  if (evidence.fits > 0 && !is_header) return Answer::No;

  // The first column is a key, which no row of data lacks.
  const auto lacks_key = [this](const SampleRow& other) {
    return CellShape(other.cell(first_column_)).is_missing();
  };
  const bool is_keyless =
      lacks_key(lower) && std::ranges::none_of(rows_.subspan(row + 1), lacks_key);
  if (may_name_groups(row - 1) && spans_columns(upper, lower) && !looks_like_data(row - 1, row) &&
      (is_header || is_keyless))
    return Answer::Yes;
  const bool has_several_labels =
      evidence.labels > 1 && std::ranges::adjacent_find(lower.cells) == lower.cells.end();
  const bool has_only_labels = evidence.labels == lower.filled();
  if (is_keyless && judge_.shape_of_column(first_column_, row + 1).is_strict())
    return Answer::Perhaps;
  return is_header && (is_keyless || has_several_labels || has_only_labels) ? Answer::Perhaps
                                                                            : Answer::No;
}

}  // namespace tine::formats
