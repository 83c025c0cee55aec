#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tine::catalog {

/// A name as a statement spells it.
struct QualifiedName {
  std::string schema;  ///< Empty to search the path.
  std::string name;
};

/// "schema.name" or "name", unquoted, for messages.
std::string to_string(const QualifiedName& name);

/// Where unqualified names are looked for: in the session's temporary schema, in pg_catalog, then
/// in `schemas`. It holds names, so that it serves for any catalog version.
struct SearchPath {
  /// From the text of the setting search_path, in which "$user" stands for `user`.
  static SearchPath parse(std::string_view setting, std::string_view user);

  bool operator==(const SearchPath&) const = default;

  std::vector<std::string> schemas = {"public"};  ///< Those that do not exist are skipped.
  std::string temporary_schema;  ///< What pg_temp stands for; empty until the session has one.
};

}  // namespace tine::catalog
