#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "types/type.hpp"

namespace tine::formats {

enum class Format : uint8_t { Text, Csv, Binary, Arrow, Parquet };

constexpr bool is_delimited(Format format) { return format <= Format::Csv; }
constexpr bool is_columnar(Format format) { return format >= Format::Arrow; }

enum class Header : uint8_t {
  Absent,
  Present,
  Match,  ///< Present, and a reader checks that it names the columns.
};

/// How rows are laid out, with the meanings that COPY gives these options.
struct Options {
  /// One for each column, or none at all.
  using ColumnFlags = std::vector<bool>;

  static Options csv() { return {.format = Format::Csv, .delimiter = ',', .null = ""}; }

  Format format = Format::Text;
  char delimiter = '\t';
  std::string null = "\\N";
  Header header = Header::Absent;
  std::string encoding;  ///< Of the bytes, if they are not UTF-8.

  // For CSV only.
  char quote = '"';
  char escape = '"';
  ColumnFlags force_quote;
  ColumnFlags force_not_null;
  ColumnFlags force_null;
  bool escape_formulas = false;  ///< Keeps a spreadsheet from running text as a formula.

  /// For Arrow and Parquet, which have no type for a bare numeric: Text, Double or a Decimal.
  Type numeric_as = TypeId::Text;
};

inline bool is_set(const Options::ColumnFlags& flags, size_t column) {
  return column < flags.size() && flags[column];
}

}  // namespace tine::formats
