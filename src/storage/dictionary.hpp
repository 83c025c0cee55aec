#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "storage/cell.hpp"

namespace tine::storage {

/// The cells of one column, end to end.
struct ColumnCells {
  bool is_null(uint32_t row) const { return nulls && nulls[row]; }
  const char* cell(uint32_t row) const { return cells + size_t{row} * width_of(physical); }
  Datum value(uint32_t row) const {
    Datum datum;
    load_cell(physical, cell(row), datum);
    return datum;
  }

  Physical physical;
  uint32_t rows;
  const char* cells;
  const uint8_t* nulls;  ///< May be null.
};

/// The distinct representations in a column, in the order of their values.
struct Dictionary {
  /// Gives up, early if it can, when there are more than `max_entries`.
  static std::optional<Dictionary> build(const ColumnCells& column, uint32_t max_entries);

  std::vector<uint16_t> entries;  ///< For each code, a row that has its value.
  std::vector<uint16_t> codes;    ///< For each row that is not NULL.
};

}  // namespace tine::storage
