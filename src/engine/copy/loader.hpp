#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "catalog/table.hpp"
#include "engine/statement_context.hpp"

namespace tine::engine::copy {

/// Rows on their way into a table, which is locked.
struct Load {
  const catalog::Table& table;
  std::vector<uint32_t> positions;  ///< Of the columns that a row has; the rest take defaults.
  std::string condition;            ///< SQL over the table's columns; empty to keep every row.
  FunctionRef<void(RowSink&)> produce;
};

/// Stores the rows, and returns how many. They go straight into chunks unless there is SQL to
/// evaluate or a foreign key to check; then they pass through a compiled INSERT.
int64_t load_rows(StatementContext& context, const Load& load);

}  // namespace tine::engine::copy
