#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "formats/import/csv/cell_shape.hpp"
#include "formats/import/csv/sample.hpp"
#include "types/type.hpp"

namespace tine::formats {

enum class RowKind : uint8_t {
  Header,
  Words,  ///< Above more words. Most files have a header, so it is taken for one.
  Data,
  Doubtful,
};

/// How the cells of a row compare with the columns below it.
struct RowEvidence {
  size_t fits = 0;            ///< Cells that have the shape of their column, words aside.
  size_t labels = 0;          ///< Cells that do not have the strict shape of their column.
  size_t near_misses = 0;     ///< The labels that may be values after all, as 12A among numbers.
  size_t holes = 0;           ///< Missing values above a strict column.
  size_t strays = 0;          ///< Numbers and dates above words, years aside.
  size_t echoes = 0;          ///< Words that come again in their column.
  std::vector<int> integers;  ///< The fits that are short whole numbers.
  size_t lone_years = 0;      ///< The fits that are years above what are mostly not.
};

/// Tells headers from data, in the rows of a sample.
class RowJudge {
 public:
  /// `existing` are the columns of the table, if it exists. Both must outlive the object.
  RowJudge(std::span<const SampleRow> rows, std::span<const NamedType> existing);

  RowKind kind_of(size_t row) const;
  RowEvidence evidence_of(size_t row) const;
  /// The shape of at least half of the values from `first_row` on; missing if there are none.
  CellShape shape_of_column(size_t column, size_t first_row) const;

 private:
  void weigh_cell(size_t row, size_t column, RowEvidence& evidence) const;
  bool names_existing_columns(size_t row) const;
  static RowKind kind_without_fits(const RowEvidence& evidence);
  RowKind kind_with_fits(size_t row, const RowEvidence& evidence) const;

  std::span<const SampleRow> rows_;
  std::span<const NamedType> existing_;
  std::vector<std::vector<CellShape>> shapes_;  ///< By row and column.
};

}  // namespace tine::formats
