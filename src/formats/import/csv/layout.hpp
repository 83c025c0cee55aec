#pragma once

#include <span>
#include <string>
#include <vector>

#include "formats/import/csv/cell_reader.hpp"
#include "formats/import/csv/cell_shape.hpp"
#include "formats/import/findings.hpp"
#include "formats/import/import_options.hpp"
#include "formats/saved/saved_text.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// Where the table lies in a file.
struct CsvLayout {
  size_t width() const { return shapes.size(); }

  Dialect dialect;
  std::vector<std::string>
      header;  ///< For each column, from all header rows; empty if there is none.
  std::vector<std::vector<std::string>> header_rows;  ///< As written.
  bool header_is_quoted = false;
  bool has_comments = false;
  uint64_t data_line = 1;
  uint64_t end_line = UINT64_MAX;  ///< The first that is past the data.
  std::vector<CellShape> shapes;   ///< Of each column's first values.
  size_t full_width = 0;           ///< A row with fewer cells is short.
};

/// Looks at the start of the text. `existing` are the columns of the table, if it exists. A line is
/// only taken for a comment, a title or a header on good evidence: in doubt this throws, and names
/// the flag that decides.
CsvLayout detect_layout(const SavedText& text, const ImportOptions& options,
                        std::span<const NamedType> existing, Findings& findings);

/// Stops the import at a line whose role is not clear.
Error unclear_line(uint64_t line, std::string_view first_cell, std::string_view doubt,
                   std::string hint);

}  // namespace tine::formats
