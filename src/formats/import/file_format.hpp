#pragma once

#include <optional>
#include <string_view>

#include "formats/import/import_options.hpp"
#include "formats/saved/saved_text.hpp"

// Both recognisers throw 0A000 for a format that they know and the importer does not read.

namespace tine::formats {

/// Arrow or Parquet; nothing for what may be text.
std::optional<FileFormat> recognise_binary(const SavedFile& file);
/// JSON or CSV. The file's `name` decides what the content leaves open.
FileFormat recognise_text(const SavedText& text, std::string_view name);

/// "orders" and "csv" for "in/orders.CSV.gz".
struct FileName {
  explicit FileName(std::string_view path);

  std::string stem;
  std::string extension;
};

}  // namespace tine::formats
