#include "algebra/traversal.hpp"

#include <algorithm>
#include <utility>

#include "algebra/operators.hpp"

namespace tine::algebra {
namespace {

/// Knows where each operator keeps its expressions.
struct ExpressionSlots {
  void operator()(TableScan& op) const { each(op.filters); }
  void operator()(IndexScan& op) const { each(op.prefix, op.lower.value, op.upper.value); }
  void operator()(Values& op) const { each(op.rows); }
  void operator()(FunctionScan& op) const { each(op.arguments); }
  void operator()(Filter& op) const { each(op.conditions); }
  void operator()(Map& op) const { each(op.definitions); }
  void operator()(Join& op) const {
    each(op.keys, op.conditions, op.mark_test, op.order, op.branches, op.sorted_bound,
         op.other_bound);
  }
  void operator()(Sort& op) const { each(op.keys, op.limit); }
  void operator()(Limit& op) const { each(op.count, op.offset); }
  void operator()(Aggregate& op) const { each(op.keys, op.aggregates); }
  void operator()(Window& op) const { each(op.partition, op.order, op.calls); }
  void operator()(Update& op) const { each(op.checks); }
  void operator()(Insert& op) const {
    if (op.on_conflict) each(op.on_conflict->condition, op.on_conflict->assignments);
    each(op.checks);
  }
  void operator()(Operator& /*without_expressions*/) const {}

  template <class... Parts>
  void each(Parts&... parts) const {
    (one(parts), ...);
  }
  template <class T>
  void one(std::vector<T>& parts) const {
    for (T& part : parts) one(part);
  }
  void one(ExpressionPtr& expression) const {
    if (expression) edit(expression);
  }
  void one(Definition& definition) const { one(definition.value); }
  void one(SortKey& key) const { one(key.value); }
  void one(JoinKey& key) const { each(key.left, key.right); }
  void one(JoinBranch& branch) const {
    each(branch.keys, branch.left_conditions, branch.right_conditions);
  }
  void one(std::optional<JoinBound>& bound) const {
    if (bound) each(bound->left, bound->right);
  }
  void one(Check& check) const { one(check.condition); }
  void one(Assignment& assignment) const { one(assignment.value); }
  void one(AggregateCall& call) const { each(call.filter, call.argument, call.order); }
  void one(WindowCall& call) const {
    each(call.filter, call.arguments, call.frame.start.offset, call.frame.end.offset);
  }

  FunctionRef<void(ExpressionPtr&)> edit;
};

struct ColumnSlots {
  template <class... Parts>
  void each(Parts&... parts) const {
    (one(parts), ...);
  }
  template <class T>
  void one(std::vector<T>& parts) const {
    for (T& part : parts) one(part);
  }
  void one(Column& column) const { edit(column); }
  void one(std::optional<Column>& column) const {
    if (column) edit(*column);
  }
  void one(TableColumn& column) const { edit(column.column); }
  void one(Definition& definition) const { edit(definition.column); }
  void one(AggregateCall& call) const { edit(call.result); }
  void one(WindowCall& call) const { edit(call.result); }

  FunctionRef<void(Column&)> edit;
};

struct DefinedColumnSlots : ColumnSlots {
  void operator()(TableScan& op) const { each(op.columns, op.row_id); }
  void operator()(IndexScan& op) const { each(op.columns, op.row_id); }
  void operator()(Values& op) const { each(op.columns); }
  void operator()(FunctionScan& op) const { each(op.columns, op.ordinality); }
  void operator()(ArgumentScan& op) const { each(op.columns); }
  void operator()(FeedScan& op) const { each(op.columns); }
  void operator()(SharedScan& op) const { each(op.columns); }
  void operator()(Map& op) const { each(op.definitions); }
  void operator()(UnionAll& op) const { each(op.columns); }
  void operator()(Recursion& op) const { each(op.columns); }
  void operator()(Aggregate& op) const { each(op.keys, op.aggregates); }
  void operator()(Window& op) const { each(op.calls); }
  void operator()(Join& op) const {
    if (op.join_kind == JoinKind::Mark) each(op.mark);
  }
  void operator()(Insert& op) const {
    if (op.on_conflict) each(op.on_conflict->existing);
    each(op.stored);
  }
  void operator()(Operator& /*defining_nothing*/) const {}
};

struct NamedColumnSlots : ColumnSlots {
  void operator()(UnionAll& op) const { each(op.sources); }
  void operator()(Recursion& op) const { each(op.sources); }
  void operator()(Share& op) const { each(op.columns); }
  void operator()(Insert& op) const { each(op.values); }
  void operator()(Update& op) const { each(op.row_id, op.values); }
  void operator()(Delete& op) const { each(op.row_id); }
  void operator()(LockRows& op) const { each(op.row_id); }
  void operator()(Operator& /*naming_nothing*/) const {}
};

void edit_step_list(std::vector<Step>& steps, FunctionRef<void(Step&)> edit) {
  for (Step& step : steps) {
    edit(step);
    edit_step_list(step.body, edit);
    edit_step_list(step.otherwise, edit);
  }
}

}  // namespace

bool any_part(const Expression& expression, FunctionRef<bool(const Expression&)> test) {
  return test(expression) || std::ranges::any_of(expression.arguments, [&](const auto& argument) {
           return any_part(*argument, test);
         });
}

ExpressionPtr with_arguments(const Expression& expression, Expressions arguments) {
  auto result = std::make_shared<Expression>(expression);
  result->arguments = std::move(arguments);
  return result;
}

ExpressionPtr rewrite(const ExpressionPtr& expression,
                      FunctionRef<ExpressionPtr(const ExpressionPtr&)> replace) {
  Expressions changed;
  for (size_t i = 0; i < expression->arguments.size(); ++i) {
    ExpressionPtr argument = rewrite(expression->arguments[i], replace);
    if (argument == expression->arguments[i]) continue;
    if (changed.empty()) changed = expression->arguments;
    changed[i] = std::move(argument);
  }
  return replace(changed.empty() ? expression : with_arguments(*expression, std::move(changed)));
}

void edit_expressions(Operator& op, FunctionRef<void(ExpressionPtr&)> edit) {
  dispatch(op, ExpressionSlots{edit});
}

void edit_defined_columns(Operator& op, FunctionRef<void(Column&)> edit) {
  dispatch(op, DefinedColumnSlots{{edit}});
}

void edit_named_columns(Operator& op, FunctionRef<void(Column&)> edit) {
  dispatch(op, NamedColumnSlots{{edit}});
}

void edit_operators(Operator& root, FunctionRef<void(Operator&)> edit) {
  edit(root);
  for (OperatorPtr& input : root.inputs) edit_operators(*input, edit);
}

bool any_operator(const Operator& root, FunctionRef<bool(const Operator&)> test) {
  return test(root) || std::ranges::any_of(root.inputs, [&](const OperatorPtr& input) {
           return any_operator(*input, test);
         });
}

void edit_steps(Procedure& procedure, FunctionRef<void(Step&)> edit) {
  edit_step_list(procedure.steps, edit);
}

void edit_queries(Statement& statement, FunctionRef<void(Query&)> edit) {
  if (statement.query.root) edit(statement.query);
  if (!statement.procedure) return;
  edit_steps(*statement.procedure, [&](Step& step) {
    if (step.query.root) edit(step.query);
    for (Query& argument : step.table_arguments) edit(argument);
  });
}

// The editing walks change nothing themselves, so they serve for reading too.

void for_each_expression(const Operator& op, FunctionRef<void(const ExpressionPtr&)> visit) {
  edit_expressions(const_cast<Operator&>(op), visit);
}

void for_each_defined_column(const Operator& op, FunctionRef<void(const Column&)> visit) {
  edit_defined_columns(const_cast<Operator&>(op), visit);
}

void for_each_named_column(const Operator& op, FunctionRef<void(const Column&)> visit) {
  edit_named_columns(const_cast<Operator&>(op), visit);
}

void for_each_operator(const Operator& root, FunctionRef<void(const Operator&)> visit) {
  edit_operators(const_cast<Operator&>(root), visit);
}

void for_each_step(const Procedure& procedure, FunctionRef<void(const Step&)> visit) {
  edit_steps(const_cast<Procedure&>(procedure), visit);
}

void for_each_query(const Statement& statement, FunctionRef<void(const Query&)> visit) {
  edit_queries(const_cast<Statement&>(statement), visit);
}

}  // namespace tine::algebra
