#pragma once

#include <optional>

#include "engine/result_handler.hpp"

namespace tine::sql {
struct ParsedStatement;
}

namespace tine::engine {
class StatementContext;
}

namespace tine::engine::ddl {

/// Runs a statement that changes the catalog. Empty, with nothing done, for any other statement.
std::optional<Completion> execute(StatementContext& context, const sql::ParsedStatement& parsed);

/// Carries out the ON COMMIT actions of the session's temporary tables.
void before_commit(StatementContext& context);

void drop_temporary_objects(StatementContext& context);

}  // namespace tine::engine::ddl
