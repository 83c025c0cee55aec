#pragma once

#include <optional>

#include "catalog/catalog_store.hpp"
#include "execution/result_handler.hpp"

namespace tine::parser {
struct ParsedStatement;
}

namespace tine::execution {
class StatementContext;
}

namespace tine::ddl {

/// Runs a statement that changes the catalog. Empty, with nothing done, for any other statement.
std::optional<execution::Completion> execute(execution::StatementContext& context,
                                             const parser::ParsedStatement& parsed);

/// After recovery: records the dependencies that the views of format 1 have, but do not list.
void complete_old_views(catalog::CatalogStore& catalogs);

/// Carries out the ON COMMIT actions of the session's temporary tables.
void before_commit(execution::StatementContext& context);

void drop_temporary_objects(execution::StatementContext& context);

}  // namespace tine::ddl
