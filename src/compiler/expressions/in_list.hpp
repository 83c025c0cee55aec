#pragma once

#include "algebra/expression.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/expressions/sql_value.hpp"

namespace tine::compiler {

/// For an expression of the kind In.
SqlValue evaluate_in_list(Scope& scope, const algebra::Expression& in);

}  // namespace tine::compiler
