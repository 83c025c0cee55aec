#pragma once

#include <string_view>
#include <vector>

namespace tine::bench {

/// A text file from bench/ that was built into the program.
struct EmbeddedFile {
  /// Without folder and extension.
  std::string_view stem() const;

  std::string_view path;  ///< "ch/schema.sql"
  std::string_view text;
};

/// The files whose path starts with `prefix`, in order of their paths.
std::vector<EmbeddedFile> embedded_files(std::string_view prefix);
std::string_view embedded_text(std::string_view path);

}  // namespace tine::bench
