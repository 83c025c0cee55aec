#pragma once

#include <optional>

#include "algebra/expression.hpp"
#include "compiler/expressions/scope.hpp"

namespace tine::compiler {

/// Evaluates through a runtime::Memo. Emits nothing, and returns nothing, unless the expression
/// depends on one column alone and calls a function that is dearer than a look-up.
std::optional<SqlValue> evaluate_memoized(Scope& scope, const algebra::Expression& expression);

}  // namespace tine::compiler
