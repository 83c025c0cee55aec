#include "algebra/analysis.hpp"

#include <algorithm>

#include "algebra/operators.hpp"
#include "algebra/traversal.hpp"

namespace tine::algebra {
namespace {

void for_each_produced(const Operator& op, FunctionRef<void(const Column&)> visit) {
  switch (op.kind) {
    case OperatorKind::Aggregate:
    case OperatorKind::UnionAll:
    case OperatorKind::Recursion: break;
    case OperatorKind::Share: for_each_produced(op.input(1), visit); break;
    case OperatorKind::Join:
      for_each_produced(op.input(0), visit);
      if (yields_right_columns(op.as<Join>()->join_kind)) for_each_produced(op.input(1), visit);
      break;
    case OperatorKind::Insert:
      // The row in the way of a conflict is visible only to the operator's own expressions.
      for_each_produced(op.input(), visit);
      for (const Column& column : op.as<Insert>()->stored) visit(column);
      return;
    default:
      if (!op.inputs.empty()) for_each_produced(op.input(), visit);
  }
  for_each_defined_column(op, visit);
}

void add_columns_used_by(const Operator& op, ColumnSet& used) {
  for_each_expression(op, [&](const ExpressionPtr& value) { add_used_columns(*value, used); });
  for_each_named_column(op, [&](const Column& column) { used.insert(column.id); });
}

/// Those of `used`, and those that `plan` uses, which `plan` does not define.
ColumnSet not_defined_in(const Operator& plan, ColumnSet used) {
  ColumnSet defined;
  for_each_operator(plan, [&](const Operator& op) {
    add_columns_used_by(op, used);
    for_each_defined_column(op, [&](const Column& column) { defined.insert(column.id); });
  });
  return used - defined;
}

}  // namespace

Columns produced_columns(const Operator& op) {
  Columns columns;
  for_each_produced(op, [&](const Column& column) { columns.push_back(column); });
  return columns;
}

ColumnSet produced_set(const Operator& op) {
  ColumnSet columns;
  for_each_produced(op, [&](const Column& column) { columns.insert(column.id); });
  return columns;
}

void add_used_columns(const Expression& expression, ColumnSet& used) {
  if (expression.kind == ExpressionKind::Column) {
    used.insert(expression.index);
  } else if (expression.kind == ExpressionKind::Subquery) {
    ColumnSet inside;
    for (const ExpressionPtr& argument : expression.arguments) add_used_columns(*argument, inside);
    if (expression.subquery.kind == Subquery::Kind::Scalar) {
      inside.insert(expression.subquery.result.id);
    }
    used |= not_defined_in(*expression.subquery.plan, std::move(inside));
  } else {
    for (const ExpressionPtr& argument : expression.arguments) add_used_columns(*argument, used);
  }
}

ColumnSet used_columns(const Expression& expression) {
  ColumnSet used;
  add_used_columns(expression, used);
  return used;
}

ColumnSet used_columns(const Operator& op) {
  ColumnSet used;
  add_columns_used_by(op, used);
  return used;
}

ColumnSet free_columns(const Operator& plan) { return not_defined_in(plan, {}); }

Volatility volatility(const Expression& expression) {
  Volatility result = expression.function ? expression.function->volatility : Volatility::Immutable;
  if (expression.subquery.plan) result = std::max(result, volatility(*expression.subquery.plan));
  for (const ExpressionPtr& argument : expression.arguments) {
    result = std::max(result, volatility(*argument));
  }
  return result;
}

Volatility volatility(const Operator& plan) {
  Volatility result = Volatility::Stable;
  for_each_operator(plan, [&](const Operator& op) {
    if (is_modification(op)) result = Volatility::Volatile;
    for_each_expression(
        op, [&](const ExpressionPtr& value) { result = std::max(result, volatility(*value)); });
  });
  return result;
}

bool has_subquery(const Expression& expression) {
  return any_part(expression,
                  [](const Expression& part) { return part.kind == ExpressionKind::Subquery; });
}

bool needs_session(const Operator& op) {
  const auto* scan = op.as<FunctionScan>();
  bool needs = scan != nullptr && scan->function->needs_session;
  for_each_expression(op, [&](const ExpressionPtr& value) {
    needs |= any_part(*value, [](const Expression& part) {
      // The text forms of these types are looked up by name.
      const bool names_objects =
          part.type.id >= TypeId::RegClass && part.type.id <= TypeId::RegNamespace;
      return names_objects || (part.function && part.function->needs_session);
    });
  });
  return needs;
}

std::vector<const Operator*> row_completion(const Operator& insert) {
  std::vector<const Operator*> chain = {&insert};
  while (chain.back()->input().kind == OperatorKind::Map) chain.push_back(&chain.back()->input());
  return chain;
}

bool completes_rows_in_session(const Operator& insert) {
  return std::ranges::any_of(row_completion(insert),
                             [](const Operator* op) { return needs_session(*op); });
}

}  // namespace tine::algebra
