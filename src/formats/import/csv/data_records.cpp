#include "formats/import/csv/data_records.hpp"

#include <algorithm>
#include <utility>

#include "formats/import/csv/sample.hpp"

namespace tine::formats {

bool DataRecords::next() {
  while (reader_.next() && reader_.line() < layout_.end_line) {
    if (reader_.line() >= layout_.data_line && !is_skipped()) return true;
  }
  return false;
}

bool DataRecords::is_blank() const {
  return std::ranges::all_of(cells(), [this](const Cell& cell) {
    return cell.is_empty() && (!cell.quoted || layout_.width() > 1);
  });
}

bool DataRecords::is_skipped() {
  if (options_.keeps_every_row()) return false;
  const auto is_repeated = [this](const std::vector<std::string>& header) {
    return std::ranges::equal(cells(), header, {}, &Cell::text);
  };
  uint64_t* count = nullptr;
  if (is_comment()) {
    count = &comments_;
  } else if (layout_.width() > 1 && is_blank()) {
    count = &empty_rows_;
  } else if (layout_.width() > 1 && std::ranges::any_of(layout_.header_rows, is_repeated)) {
    count = &repeated_headers_;
  }
  if (count) ++*count;
  return count != nullptr;
}

/// Only in a file that begins with comments.
bool DataRecords::is_comment() const {
  const Cell& first = cells()[0];
  if (!layout_.has_comments || first.quoted || !may_be_comment(first.text)) return false;
  const bool is_marked = is_marked_as_comment(first.text);
  if (cells().size() != layout_.width()) return is_marked || cells().size() == 1;
  if (!is_marked) return false;
  throw unclear_line(line(), first.text, "may be a comment or a row",
                     "Say which with --comment '#' or --keep-rows.");
}

void DataRecords::check_width() {
  for (size_t i = layout_.width(); i < cells().size(); ++i) {
    if (cells()[i].is_empty() || (!cells()[i].quoted && cells()[i].text == options_.null)) continue;
    throw Error(sqlstate::kBadCopyFileFormat, "the row has more than {} fields", layout_.width())
        .with_context(context_of(std::to_string(i + 1), {line(), std::string(cells()[i].text)}))
        .with_hint(
            "Quote fields that hold the delimiter. --delimiter, --escape and --skip-lines say how "
            "the file is laid out.");
  }
  const size_t missing = layout_.full_width - std::min(layout_.full_width, cells().size());
  if (missing > 0 && !options_.keeps_every_row() && !is_sure_short_row()) {
    throw unclear_line(
        line(), cells()[0].text,
        fmt::format(
            "has {} of {} fields: it may be a note, or a cell may have a line end and no quotes",
            cells().size(), layout_.full_width),
        "Say --keep-rows to fill such rows with NULL, or skip notes with --comment or "
        "--skip-last-rows.");
  }
  short_rows_ += missing > 0;
  missing_in_previous_ = missing;
}

/// Some writers leave out the empty cells at the end of a row.
bool DataRecords::is_sure_short_row() const {
  size_t fits = 0;
  size_t misfits = 0;
  for (size_t i = 0; i < cells().size(); ++i) {
    if (!layout_.shapes[i].is_strict()) continue;
    const CellShape shape(cells()[i].text);
    if (!shape.is_missing()) ++(shape == layout_.shapes[i] ? fits : misfits);
  }
  if (fits + misfits > 0) return fits > misfits;
  const bool completes_previous = cells().size() == missing_in_previous_ + 1;
  return cells().size() > 1 && !completes_previous;
}

void DataRecords::report(Findings& findings) const {
  for (const auto& [count, what] :
       {std::pair(empty_rows_, "empty rows"), std::pair(repeated_headers_, "repeated headers"),
        std::pair(comments_, "comments among the rows")}) {
    if (count > 0) findings.note("{} skipped: {}; --keep-rows keeps them", what, count);
  }
  if (short_rows_ > 0) findings.note("short rows filled with NULL: {}", short_rows_);
}

}  // namespace tine::formats
