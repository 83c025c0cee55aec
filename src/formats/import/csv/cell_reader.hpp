#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/import/import_options.hpp"
#include "formats/reader.hpp"

namespace tine::formats {

/// How a text splits into records and cells.
struct Dialect {
  char delimiter = ',';
  Escape escape = Escape::Doubled;
  bool verbatim = false;  ///< Blanks, and the = before a quote, are part of a cell.
  unsigned skipped_lines = 0;
  std::vector<std::string> ignored_prefixes;  ///< Of lines that are no records.
};

struct Cell {
  bool is_empty() const { return text.empty(); }

  std::string_view raw;   ///< Without quotes and escapes.
  std::string_view text;  ///< Also without the blanks around it.
  bool quoted = false;
  bool has_stray_quote = false;  ///< Begins with a quote that closes before the cell ends.
  bool is_null_mark = false;     ///< \N
};

/// Splits CSV as spreadsheets do: lines end in any way, and a quote is special only where a field
/// begins, so that `5" disk` needs none. It holds little more than one record.
class CellReader {
 public:
  CellReader(ByteSource text, Dialect dialect);
  CellReader(const CellReader&) = delete;
  CellReader& operator=(const CellReader&) = delete;

  /// Moves to the next record. Throws 22P04 for a quote that is never closed.
  bool next();

  /// Valid until the next record.
  std::span<const Cell> cells() const { return cells_; }
  /// The line on which the record begins.
  uint64_t line() const { return line_; }
  /// The line after the record.
  uint64_t next_line() const { return next_line_; }

 private:
  void read_more();
  bool is_ignored_line() const;
  void read_record();
  void take_line_end();
  Cell read_cell();
  std::optional<Cell> read_quoted_cell();
  std::string_view take_unquoted();
  bool return_ends_line(std::string_view after);
  std::string_view unescape(std::string_view text, bool is_quoted);

  ByteSource source_;
  const Dialect dialect_;
  const bool has_quoting_;
  ChargedString buffer_;
  std::string_view rest_;
  bool at_end_ = false;
  bool ran_out_ = false;  ///< The record may go on after `rest_`.
  uint64_t line_ = 0;
  uint64_t next_line_ = 1;
  bool lines_end_in_feeds_ = false;
  size_t previous_width_ = 0;
  ChargedVector<Cell> cells_;
  std::deque<ChargedString> rewritten_;
};

}  // namespace tine::formats
