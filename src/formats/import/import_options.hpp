#pragma once

#include <optional>
#include <string>

#include "formats/import/spellings.hpp"

namespace tine::formats {

/// What the user knows about a file. Whatever is left out is detected.
struct ImportOptions {
  std::string encoding;
  std::optional<char> delimiter;
  std::optional<bool> has_header;
  std::optional<unsigned> skip_lines;
  std::optional<Reading> decimal_mark;
  std::optional<Reading> date_order;
  std::optional<std::string> null;  ///< A further spelling of NULL.
  bool all_text = false;
  /// Keeps blanks around text, and every row: an empty one is all NULLs.
  bool verbatim = false;
};

}  // namespace tine::formats
