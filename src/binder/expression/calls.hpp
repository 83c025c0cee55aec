#pragma once

#include <vector>

#include "binder/procedure/variables.hpp"
#include "binder/scope.hpp"

namespace tine::binder {

using Steps = std::vector<algebra::Step>;

/// A value that was bound in `scope`, as a step may hold it. If it needs a plan, as a subquery
/// does, a step that selects it into a temporary is added first.
ExpressionPtr evaluate_in_steps(Scope& scope, ExpressionPtr value, Variables& variables,
                                Steps& steps);

/// Adds the steps of a call; the last is the Call itself, still without its callee.
void bind_call(Context& context, const pg::FuncCall& call, const catalog::Procedure& callee,
               Variables& variables, Steps& steps);

/// The procedure that a CALL names, whose use this notes.
const catalog::Procedure& find_callee(Context& context, const pg::FuncCall& call);

}  // namespace tine::binder
