#pragma once

#include "binder/query/query.hpp"

namespace tine::binder {

/// FOR UPDATE and its weaker forms, which lock as strongly. Also tells `query` what a clause
/// further out would lock. `keeps_rows` says that each of its rows is still one of the FROM clause.
void bind_locking(Scope& scope, BoundQuery& query, pg::List clauses, bool keeps_rows);

}  // namespace tine::binder
