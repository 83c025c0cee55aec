#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/session.hpp"
#include "formats/import/file_import.hpp"

namespace tine::cli {

/// Loads files into one table, and creates it if it does not exist. An error's context names the
/// file.
class TableImport {
 public:
  /// `table` is SQL. `session` and `options` must outlive the object.
  TableImport(engine::Session& session, std::string table, const formats::ImportOptions& options);

  /// Reads the file, "-" for standard input, and prints what it detects, after `prefix`.
  void survey(const std::string& path, std::string_view prefix);
  /// Loads all surveyed files, in the session's transaction. Returns what to tell once that
  /// commits.
  std::string load();

 private:
  struct Source {
    std::string path;
    formats::SavedFile file;
    std::unique_ptr<formats::FileImport> import;
  };

  std::string create_table();
  int64_t copy(Source& source);

  engine::Session& session_;
  const std::string table_;
  const formats::ImportOptions& options_;
  std::vector<NamedType> columns_;  ///< Empty until the table exists.
  std::vector<Source> sources_;
};

}  // namespace tine::cli
