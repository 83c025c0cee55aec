#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tine::formats {

struct Cell {
  bool is_empty() const { return text.empty(); }

  std::string_view raw;   ///< With the blanks around it, unless it is quoted.
  std::string_view text;  ///< Without those.
  bool quoted = false;
};

/// Splits CSV as spreadsheets do: lines end in any way, and a quote is special only where a field
/// begins, so that `5" disk` needs none.
class CellReader {
 public:
  CellReader(std::string_view text, char delimiter, uint64_t first_line = 1)
      : rest_(text), delimiter_(delimiter), next_line_(first_line) {}

  /// Moves to the next record. Throws 22P04 for a quote that is never closed.
  bool next();

  /// Valid until the next record.
  std::span<const Cell> cells() const { return cells_; }
  /// The line on which the record begins.
  uint64_t line() const { return line_; }
  /// A reader for what follows the record.
  CellReader remainder() const { return {rest_, delimiter_, next_line_}; }
  size_t bytes_left() const { return rest_.size(); }

 private:
  bool ends_cell(char c) const { return c == delimiter_ || c == '\n' || c == '\r'; }
  Cell read_cell();
  std::string_view read_quoted();

  std::string_view rest_;
  char delimiter_;
  uint64_t line_ = 0;
  uint64_t next_line_;
  std::vector<Cell> cells_;
  std::deque<std::string> rewritten_;
};

/// A header as a column name that needs no quotes: "Unit Price (€)" becomes unit_price.
std::string column_name_of(std::string_view header);

}  // namespace tine::formats
