#pragma once

#include <vector>

#include "binder/query/query.hpp"

namespace tine::binder {

/// UNION, INTERSECT or EXCEPT, without its ORDER BY and LIMIT. The result is materialised.
BoundQuery bind_set_operation(Context& context, Scope* outer, const pg::SelectStmt& select);

/// Converts the operands' columns to common types. The result is materialised.
BoundQuery union_all(Context& context, std::vector<BoundQuery> operands,
                     std::string_view operation = "UNION");

/// Keeps one of each set of equal rows. The result is materialised.
void remove_duplicates(Context& context, BoundQuery& query);

}  // namespace tine::binder
