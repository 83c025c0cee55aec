#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "catalog/search_path.hpp"
#include "types/quoting.hpp"

namespace tine::catalog {

inline constexpr size_t kMaxNameLength = 63;

using tine::quote_identifier;

/// Splits a list of SQL identifiers, unquoting those in quotes and folding the others.
std::vector<std::string> split_identifiers(std::string_view text, char separator);

/// Reads `name` or `schema.name`, as a regclass is spelled. Throws 42602 for anything else.
QualifiedName parse_qualified_name(std::string_view text);

}  // namespace tine::catalog
