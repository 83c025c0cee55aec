#pragma once

#include <cstddef>
#include <string_view>

#include "base/error.hpp"

namespace tine::cli {

/// Where a statement came from.
struct StatementSource {
  std::string_view text;  ///< What an error's position counts from.
  std::string_view file;  ///< Empty unless it is a script.
  size_t first_line = 1;
};

/// Writes an error or a notice to standard error, with a caret under its position.
void print_diagnostic(std::string_view severity, const Error& error,
                      const StatementSource& origin = {});

/// The terminal columns that UTF-8 text takes.
size_t display_width(std::string_view text);

}  // namespace tine::cli
