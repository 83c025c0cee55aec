#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "formats/import/csv/cell_reader.hpp"
#include "formats/saved/saved_text.hpp"

namespace tine::formats {

/// A record that is not empty.
struct SampleRow {
  /// Empty past the end of the record.
  std::string_view cell(size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
  size_t filled() const;
  /// The number of cells up to the last that is filled.
  size_t extent() const;

  uint64_t line;
  uint64_t next_line;
  std::vector<std::string> cells;  ///< Without the blanks around them.
  bool follows_gap;                ///< An empty record comes before it.
  bool is_all_quoted;
  bool starts_with_quote;
};

/// The first records of a text.
struct Sample {
  Sample(const SavedText& text, const Dialect& dialect);

  std::vector<SampleRow> rows;
  std::optional<Error> error;  ///< What ended the rows early.
};

/// The most common number of cells among some rows, and how many have it.
struct CommonWidth {
  explicit CommonWidth(std::span<const SampleRow> rows);

  size_t width = 1;
  size_t count = 0;
};

/// Whether a record's first cell begins as a comment might: "#ff0000" does too.
bool may_be_comment(std::string_view cell);
/// Whether it begins as little else does: "# units".
bool is_marked_as_comment(std::string_view cell);

/// The rows after those at the top that may be comments, or all if that leaves none.
std::span<const SampleRow> below_comments(std::span<const SampleRow> rows);

}  // namespace tine::formats
