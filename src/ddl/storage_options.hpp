#pragma once

#include <vector>

#include "catalog/table.hpp"
#include "parser/tree.hpp"

// PostgreSQL's storage parameters are hints. They are checked as there, so that a mistake shows,
// and have no effect.

namespace tine::ddl {

/// Sets or, for `reset`, removes those of a table or an index.
void apply_storage_options(std::vector<catalog::TableOption>& options, pg::List list,
                           bool reset = false);

/// For ALTER COLUMN ... SET STATISTICS, STORAGE, COMPRESSION or (...).
void check_column_hint(const pg::AlterTableCmd& command);

}  // namespace tine::ddl
