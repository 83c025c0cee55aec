#pragma once

#include <span>

#include "formats/options.hpp"
#include "sql/tree.hpp"
#include "types/type.hpp"

namespace tine::engine::copy {

formats::Format read_format(const sql::pg::CopyStmt& statement);

/// Reads and checks the statement's options, for the columns that it copies.
formats::Options read_options(const sql::pg::CopyStmt& statement,
                              std::span<const NamedType> columns);

}  // namespace tine::engine::copy
