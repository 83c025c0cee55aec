#pragma once

#include <span>

#include "formats/options.hpp"
#include "parser/tree.hpp"
#include "types/type.hpp"

namespace tine::copy {

formats::Format read_format(const pg::CopyStmt& statement);

/// Reads and checks the statement's options, for the columns that it copies.
formats::Options read_options(const pg::CopyStmt& statement, std::span<const NamedType> columns);

inline bool uses_file(const pg::CopyStmt& statement) { return statement.filename[0] != '\0'; }

}  // namespace tine::copy
