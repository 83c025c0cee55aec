#pragma once

#include <span>
#include <vector>

#include "algebra/expression.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/expressions/sql_value.hpp"

namespace tine::compiler {

/// Emits the code that computes `expression`.
SqlValue evaluate(Scope& scope, const algebra::Expression& expression);
std::vector<SqlValue> evaluate_all(Scope& scope, const algebra::Expressions& expressions);

/// A comparison in three-valued logic.
SqlValue compare_nullable(algebra::Comparison comparison, const SqlValue& left,
                          const SqlValue& right);

/// Goes on if `condition` is true, and jumps to `otherwise` if it is false or NULL.
void require(Scope& scope, const algebra::Expression& condition, ir::Label otherwise);
void require_all(Scope& scope, const algebra::Expressions& conditions, ir::Label otherwise);

/// Runs `body` if all `conditions` are true.
void when(Scope& scope, const algebra::Expressions& conditions, ir::Builder::Body body);

}  // namespace tine::compiler
