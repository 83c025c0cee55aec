#pragma once

#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "formats/import/file_import.hpp"

namespace tine::formats {

inline testing::AssertionResult holds(std::string_view text, std::string_view part) {
  return testing::AssertionResult(text.find(part) != text.npos) << text;
}

/// `bytes` must outlive the result.
inline SavedFile file_of(std::string_view bytes) {
  return SavedFile({bytes.size(), [bytes](uint64_t offset, std::span<char> out) {
                      bytes.copy(out.data(), out.size(), offset);
                    }});
}

/// The columns, then the COPY data; or the error's context and hint.
inline std::string imported(std::string_view bytes, const ImportOptions& options = {},
                            std::vector<NamedType> table = {}, std::string_view name = "t") {
  try {
    const auto import = open_import(file_of(bytes), name, options, table);
    if (table.empty()) table = import->columns();
    std::string result;
    for (const NamedType& column : import->columns())
      result += column.name + " " + to_string(column.type) + ";";
    for (NamedType& column : table) {
      if (column.type == TypeId::Unknown) column.type = TypeId::Text;
    }
    import->start(table);
    result += "\n";
    for (std::string_view piece = import->read(); !piece.empty(); piece = import->read())
      result += piece;
    return result;
  } catch (const Error& error) {
    return fmt::format("{} [{}] {}", error.message, error.context, error.hint);
  }
}

inline std::string findings_of(std::string_view bytes, const ImportOptions& options = {}) {
  return fmt::to_string(fmt::join(open_import(file_of(bytes), "t", options, {})->findings(), "\n"));
}

}  // namespace tine::formats
