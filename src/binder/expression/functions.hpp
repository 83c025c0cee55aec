#pragma once

#include <string>
#include <string_view>

#include "binder/scope.hpp"

namespace tine::binder {

/// A call of any kind of function: scalar, aggregate, window or set-returning.
ExpressionPtr bind_function(Scope& scope, const pg::FuncCall& call);

/// CURRENT_DATE, CURRENT_USER and their kin.
ExpressionPtr bind_value_function(Scope& scope, const pg::SQLValueFunction& function);

/// The last part of the name of a `kind` of thing that exists in the system schemas only.
std::string built_in_name(pg::List name, std::string_view kind = "function");

/// 42883, as PostgreSQL words it.
Error no_such_function(std::string_view name, const Expressions& arguments,
                       std::string_view kind = "function");

/// Throws if the call of a plain function has DISTINCT, FILTER, OVER or the like.
void refuse_aggregate_syntax(const pg::FuncCall& call, std::string_view name);

}  // namespace tine::binder
