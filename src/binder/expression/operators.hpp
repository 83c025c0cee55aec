#pragma once

#include <string>
#include <string_view>

#include "binder/scope.hpp"

namespace tine::binder {

/// Operators, and IN, BETWEEN, LIKE, IS DISTINCT FROM and NULLIF, which the parser counts as such.
ExpressionPtr bind_operator(Scope& scope, const pg::AExpr& node);

/// The symbol in `+` or `OPERATOR(pg_catalog.+)`.
std::string operator_symbol(pg::List name);

/// Any binary operator, comparisons included.
ExpressionPtr apply_operator(Context& context, std::string_view symbol, ExpressionPtr left,
                             ExpressionPtr right);

}  // namespace tine::binder
