#pragma once

#include "algebra/operator.hpp"
#include "algebra/statement.hpp"
#include "base/function_ref.hpp"

// Walks over expressions, operators and statements. None of them enters the plan of a Subquery.

namespace tine::algebra {

/// Whether `test` holds for the expression or anything inside it.
bool any_part(const Expression& expression, FunctionRef<bool(const Expression&)> test);

/// `expression` with other arguments.
ExpressionPtr with_arguments(const Expression& expression, Expressions arguments);

/// Rebuilds bottom-up: `replace` gets each node with its arguments already rewritten, and returns
/// it or a replacement. Unchanged parts stay shared.
ExpressionPtr rewrite(const ExpressionPtr& expression,
                      FunctionRef<ExpressionPtr(const ExpressionPtr&)> replace);

/// The expressions of this operator alone, without the absent ones.
void for_each_expression(const Operator& op, FunctionRef<void(const ExpressionPtr&)> visit);
/// The same, for replacing them.
void edit_expressions(Operator& op, FunctionRef<void(ExpressionPtr&)> edit);

/// The columns that this operator itself brings into being.
void for_each_defined_column(const Operator& op, FunctionRef<void(const Column&)> visit);
void edit_defined_columns(Operator& op, FunctionRef<void(Column&)> edit);

/// The columns that this operator takes from its inputs by name, outside any expression.
void for_each_named_column(const Operator& op, FunctionRef<void(const Column&)> visit);
void edit_named_columns(Operator& op, FunctionRef<void(Column&)> edit);

/// Every operator of a plan, parents first.
void for_each_operator(const Operator& root, FunctionRef<void(const Operator&)> visit);
void edit_operators(Operator& root, FunctionRef<void(Operator&)> edit);
bool any_operator(const Operator& root, FunctionRef<bool(const Operator&)> test);

/// Every step of a procedure, nested ones too, in the order of the text.
void for_each_step(const Procedure& procedure, FunctionRef<void(const Step&)> visit);
void edit_steps(Procedure& procedure, FunctionRef<void(Step&)> edit);

/// Every query that has a root: the statement's own, or those of its procedure's steps.
void for_each_query(const Statement& statement, FunctionRef<void(const Query&)> visit);
void edit_queries(Statement& statement, FunctionRef<void(Query&)> edit);

}  // namespace tine::algebra
