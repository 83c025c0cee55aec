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

/// Whether `expression` can be NULL, given which columns can. If not, evaluate() gives it no null
/// flag, provided that those columns have none.
bool may_be_null(const algebra::Expression& expression,
                 FunctionRef<bool(algebra::ColumnId)> column_may_be_null);

/// Goes on if `condition` is true, and jumps to `otherwise` if it is false or NULL.
void require(Scope& scope, const algebra::Expression& condition, ir::Label otherwise);
void require_all(Scope& scope, const algebra::Expressions& conditions, ir::Label otherwise);

/// Runs `body` if all `conditions` are true.
void when(Scope& scope, const algebra::Expressions& conditions, ir::Builder::Body body);

}  // namespace tine::compiler
