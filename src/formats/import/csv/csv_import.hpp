#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/import/csv/data_records.hpp"
#include "formats/import/csv/layout.hpp"
#include "formats/import/file_import.hpp"
#include "formats/import/text_columns.hpp"

namespace tine::formats {

/// CSV as people save it.
class CsvImport final : public FileImport {
 public:
  CsvImport(SavedText text, const ImportOptions& options, std::span<const NamedType> existing);

 private:
  class CellRows;

  /// A row that begins with "Total", kept aside until it is known to be the last.
  struct HeldRow {
    uint64_t line;
    std::vector<Cell> cells;
    std::deque<ChargedString> texts;  ///< What the cells point to.
  };

  /// What a column has besides its values.
  struct Clutter {
    std::optional<std::string> missing_mark;
    bool has_padding = false;
  };

  std::unique_ptr<Rows> open_rows() const override;
  void name_fields(std::span<const NamedType> existing);
  void leave_out_last_rows();
  bool is_null(const Cell& cell) const;
  bool is_missing(const Cell& cell) const;
  void profile();
  void profile_row(std::span<const Cell> cells, uint64_t line);
  void judge_last_row(const HeldRow& row, uint64_t rows_above);
  void choose_columns(bool appending);

  SavedText text_;
  const ImportOptions& options_;
  CsvLayout layout_;
  bool quotes_everything_ = false;  ///< Then "" is the only way to write NULL.
  bool has_empty_strings_ = false;
  std::vector<TextColumn> fields_;
  std::vector<Clutter> clutter_;
  std::vector<size_t> positions_;  ///< Of the fields of the columns.
};

}  // namespace tine::formats
