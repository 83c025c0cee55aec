#pragma once

#include <cstdint>
#include <span>

#include "formats/import/csv/layout.hpp"

namespace tine::formats {

/// The records below the header, without empty rows, comments and the header again where files
/// were joined. In a file of one column, an empty line is a row.
class DataRecords {
 public:
  /// The arguments must outlive the object.
  DataRecords(const SavedText& text, const CsvLayout& layout, const ImportOptions& options)
      : reader_(text.open(), layout.dialect), layout_(layout), options_(options) {}

  bool next();
  std::span<const Cell> cells() const { return reader_.cells(); }
  uint64_t line() const { return reader_.line(); }
  /// Has nothing but blanks, so "" is not.
  bool is_blank() const;

  /// Throws if the record has more cells than the table, or fewer and may be something else than a
  /// row: a note, or the half of a row with a line end in a cell.
  void check_width();

  /// Tells what has been skipped and filled so far.
  void report(Findings& findings) const;

 private:
  bool is_skipped();
  bool is_comment() const;
  bool is_sure_short_row() const;

  CellReader reader_;
  const CsvLayout& layout_;
  const ImportOptions& options_;
  size_t missing_in_previous_ = 0;
  uint64_t empty_rows_ = 0;
  uint64_t repeated_headers_ = 0;
  uint64_t comments_ = 0;
  uint64_t short_rows_ = 0;
};

}  // namespace tine::formats
