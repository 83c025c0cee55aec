#pragma once

#include <string_view>

#include "binder/scope.hpp"

namespace tine::binder {

/// Whether it is one of those that exist only with OVER.
bool is_window_function(std::string_view name);

/// Leaves the call with the scope, in a Window operator that still lacks its input.
ExpressionPtr bind_window_call(Scope& scope, std::string_view name, const pg::FuncCall& call);

/// Reports errors in the WINDOW clause, even if no call uses it.
void check_named_windows(Scope& scope);

}  // namespace tine::binder
