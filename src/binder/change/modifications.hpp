#pragma once

#include "binder/query/query.hpp"

// The fields of each result are the RETURNING list. The scope is a fresh one.

namespace tine::binder {

BoundQuery bind_insert(Scope& scope, const pg::InsertStmt& statement);
BoundQuery bind_update(Scope& scope, const pg::UpdateStmt& statement);
BoundQuery bind_delete(Scope& scope, const pg::DeleteStmt& statement);

}  // namespace tine::binder
