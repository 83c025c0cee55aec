#pragma once

#include <string_view>

#include "binder/query/query.hpp"
#include "binder/scope.hpp"

namespace tine::binder {

bool returns_set(const pg::FuncCall& call);

SetFunction call_table_function(Context& context, std::string_view name, Expressions arguments);

/// A call in a select list. It leaves the call with the scope, for `add_set_functions`.
Field bind_set_function(Scope& scope, const pg::FuncCall& call);
/// Repeats each row of `plan` for the results of the scope's calls.
void add_set_functions(Scope& scope, OperatorPtr& plan);

/// Runs functions side by side until the last has ended. The final field numbers the rows, if that
/// is asked for.
BoundQuery zip_functions(Context& context, std::vector<SetFunction> functions, bool numbered);

/// Functions in FROM.
BoundQuery bind_function_item(Scope& scope, const pg::RangeFunction& item);

/// For a construct that promises to leave some of its `values` unevaluated, and could not.
void refuse_set_functions(const Scope& scope, const Expressions& values,
                          std::string_view construct);

}  // namespace tine::binder
