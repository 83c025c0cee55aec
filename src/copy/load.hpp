#pragma once

#include <cstdint>

#include "execution/statement_context.hpp"
#include "parser/tree.hpp"

namespace tine::copy {

/// Returns the number of rows stored.
int64_t copy_from(execution::StatementContext& context, const pg::CopyStmt& statement);

}  // namespace tine::copy
