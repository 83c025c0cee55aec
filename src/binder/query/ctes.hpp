#pragma once

#include <optional>
#include <string_view>

#include "base/function_ref.hpp"
#include "binder/query/query.hpp"

namespace tine::binder {

/// Binds `body` in a scope that has the clause's names. `clause` may be null.
BoundQuery bind_with(Context& context, Scope* outer, const pg::WithClause* clause,
                     FunctionRef<BoundQuery(Scope*)> body);

/// A materialised scan of the nearest common table expression with that name, if there is one.
std::optional<BoundQuery> scan_cte(Scope& scope, std::string_view name);

}  // namespace tine::binder
