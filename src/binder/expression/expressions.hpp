#pragma once

#include <string>
#include <string_view>

#include "binder/scope.hpp"

namespace tine::binder {

/// The result may be of the Unknown type.
ExpressionPtr bind_expression(Scope& scope, const pg::Node& node);
Expressions bind_expressions(Scope& scope, pg::List nodes);
/// For an expression whose literals must stay constants.
ExpressionPtr bind_with_literals_kept(Scope& scope, const pg::Node& node);

/// A Boolean, for `construct`.
ExpressionPtr bind_condition(Scope& scope, const pg::Node& node, std::string_view construct);
/// The condition of a WHERE or an ON, in which NULL may pass for false. Null if there is no node.
ExpressionPtr bind_filter(Scope& scope, const pg::Node* node, Clause clause);

/// The members of a row constructor, or the one value of any other expression.
Expressions bind_row(Scope& scope, const pg::Node& node);

/// Prepares `value` for being used `times` more often, though evaluated once.
ExpressionPtr reusable(Scope& scope, ExpressionPtr value, size_t times = 1);

inline constexpr std::string_view kNoColumnName = "?column?";

/// What PostgreSQL calls the result column of an expression without an alias.
std::string column_name(const pg::Node& node);

/// Gives a volatile value a column, if the clause has a place to compute one.
ExpressionPtr computed_once(Scope& scope, ExpressionPtr value);

}  // namespace tine::binder
