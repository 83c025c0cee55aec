#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/import/cells.hpp"
#include "formats/import/import_options.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// Where the table lies in a file.
struct CsvLayout {
  char delimiter;
  size_t width;
  uint64_t first_line;              ///< Of the header, or of the data if there is none.
  std::vector<std::string> header;  ///< As written; empty if there is none.
  CellReader data;
  bool header_is_quoted = false;
};

/// Looks at the start of the text. `existing` are the columns of the table, if it exists.
CsvLayout detect_layout(std::string_view text, const ImportOptions& options,
                        std::span<const NamedType> existing);

}  // namespace tine::formats
