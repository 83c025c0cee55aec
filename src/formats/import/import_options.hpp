#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "formats/import/spellings.hpp"

namespace tine::formats {

enum class FileFormat : uint8_t { Csv, Json, Arrow, Parquet };

/// How CSV writes the characters that have a meaning in it.
enum class Escape : uint8_t {
  Doubled,     ///< "say ""hi""", as in RFC 4180.
  Backslash,   ///< "say \"hi\"", and \\ for a backslash; only within quotes.
  Everywhere,  ///< Also outside quotes, and \n, \t and \N, as MySQL and COPY's text format do.
  None,        ///< Quotes are ordinary characters.
};

/// What the user knows about a file. Whatever is left out is detected.
struct ImportOptions {
  bool keeps_every_row() const { return keep_rows || verbatim; }

  std::optional<FileFormat> format;
  std::string encoding;
  std::optional<char> delimiter;
  std::optional<Escape> escape;
  std::string comment;  ///< What the lines to ignore begin with.
  std::optional<bool> has_header;
  std::optional<unsigned> header_rows;
  std::optional<unsigned> skip_lines;
  unsigned skip_last_rows = 0;
  std::optional<Reading> decimal_mark;
  std::optional<Reading> date_order;
  DateRules dates;
  std::optional<std::string> null;  ///< A further spelling of NULL.
  bool all_text = false;
  /// Every record below the header is a row, however empty, short or like a total.
  bool keep_rows = false;
  /// Drops no row and rewrites no cell: what SQL would spell differently stays text.
  bool verbatim = false;
};

}  // namespace tine::formats
