#include "compiler/expressions/evaluate.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "compiler/expressions/call.hpp"
#include "compiler/expressions/in_list.hpp"
#include "compiler/expressions/memoized.hpp"
#include "compiler/expressions/numerics.hpp"

namespace tine::compiler {
namespace {

using algebra::Comparison;
using algebra::Expression;
using algebra::ExpressionKind;

SqlValue relabeled(SqlValue value, Type type) {
  value.type = type;
  return value;
}

/// Goes on if `condition` has the value `wanted`, which NULL never has.
void require_truth(Scope& scope, const Expression& condition, bool wanted, ir::Label otherwise);

/// The same for AND and OR, where either one term decides or all must agree.
void require_connective(Scope& scope, const Expression& condition, bool wanted,
                        ir::Label otherwise) {
  ir::Builder& b = scope.builder();
  if ((condition.kind == ExpressionKind::And) == wanted) {
    for (const auto& term : condition.arguments) require_truth(scope, *term, wanted, otherwise);
    return;
  }
  const ir::Label decided = b.block();
  for (const auto& term : condition.arguments) {
    const ir::Label next = b.block();
    require_truth(scope, *term, wanted, next);
    b.jump(decided);
    b.enter(next);
  }
  b.jump(otherwise);
  b.enter(decided);
}

void require_truth(Scope& scope, const Expression& condition, bool wanted, ir::Label otherwise) {
  if (condition.kind == ExpressionKind::Not)
    return require_truth(scope, *condition.arguments[0], !wanted, otherwise);
  if (condition.kind == ExpressionKind::And || condition.kind == ExpressionKind::Or)
    return require_connective(scope, condition, wanted, otherwise);

  ir::Builder& b = scope.builder();
  const SqlValue result = evaluate(scope, condition);
  const ir::Value truth = result.value.to(ir::Kind::Bool);
  const ir::Label rest = b.block();
  if (wanted)
    b.branch(truth & !result.is_null(), rest, otherwise);
  else
    b.branch(truth | result.is_null(), otherwise, rest);
  b.enter(rest);
}

SqlValue evaluate_connective(Scope& scope, const Expression& expression) {
  ir::Builder& b = scope.builder();
  const bool decisive = expression.kind == ExpressionKind::Or;
  const ir::Label done = b.block();
  SqlPhi result;
  SqlValue undecided = SqlValue::boolean(b.boolean(!decisive));
  for (const auto& argument : expression.arguments) {
    const SqlValue term = evaluate(scope, *argument);
    undecided = undecided.null_if(term.null);
    const ir::Value truth = term.value.to(ir::Kind::Bool);
    const ir::Value decides = (decisive ? truth : !truth) & !term.is_null();
    result.add(SqlValue::boolean(b.boolean(decisive)));
    b.jump_if(decides, done);
  }
  result.add(undecided);
  b.enter(done);
  return result.merge();
}

SqlValue evaluate_case(Scope& scope, const Expression& expression) {
  ir::Builder& b = scope.builder();
  const algebra::Expressions& arguments = expression.arguments;
  const ir::Label done = b.block();
  SqlPhi result;
  for (size_t i = 0; i + 1 < arguments.size(); i += 2) {
    const ir::Label next = b.block();
    require(scope, *arguments[i], next);
    result.add(evaluate(scope, *arguments[i + 1]));
    b.jump(done);
    b.enter(next);
  }
  result.add(evaluate(scope, *arguments.back()));
  b.enter(done);
  return result.merge();
}

SqlValue evaluate_coalesce(Scope& scope, const Expression& expression) {
  ir::Builder& b = scope.builder();
  const ir::Label done = b.block();
  SqlPhi result;
  for (const auto& argument : expression.arguments) {
    const SqlValue value = evaluate(scope, *argument);
    if (!value.nullable() || &argument == &expression.arguments.back()) {
      result.add(value);
      break;
    }
    const ir::Value present = !value.null;
    result.add(value.not_null());
    b.jump_if(present, done);
  }
  b.enter(done);
  return result.merge();
}

SqlValue evaluate_extreme(Scope& scope, const Expression& expression) {
  const Comparison better =
      expression.kind == ExpressionKind::Greatest ? Comparison::Greater : Comparison::Less;
  SqlValue best = evaluate(scope, *expression.arguments[0]);
  for (const auto& argument : std::span(expression.arguments).subspan(1)) {
    const SqlValue other = evaluate(scope, *argument);
    const ir::Value replace = best.is_null() | compare_nullable(better, other, best).is_true();
    best.value = ir::select(replace, other.value, best.value);
    if (best.high.exists()) best.high = ir::select(replace, other.high, best.high);
    best.null = best.nullable() && other.nullable() ? best.null & other.null : ir::Value();
    best.transient |= other.transient;
  }
  return best;
}

SqlValue evaluate_by_kind(Scope& scope, const Expression& expression) {
  const auto argument = [&](size_t index) { return evaluate(scope, *expression.arguments[index]); };
  switch (expression.kind) {
    case ExpressionKind::Constant:
      return SqlValue::constant(scope.builder(), expression.type, expression.value.datum());
    case ExpressionKind::Column: return scope.column(expression.index);
    case ExpressionKind::Parameter: return scope.parameter(expression.index, expression.type);
    case ExpressionKind::Variable: return scope.variable(expression.index);
    case ExpressionKind::Call: return evaluate_call(scope, expression);
    case ExpressionKind::Relabel: return argument(0);
    case ExpressionKind::Compare: {
      if (const std::optional<SqlValue> quick = compare_with_quotient(scope, expression))
        return *quick;
      const SqlValue left = argument(0);
      return compare_nullable(expression.comparison, left, argument(1));
    }
    case ExpressionKind::And:
    case ExpressionKind::Or: return evaluate_connective(scope, expression);
    case ExpressionKind::Not: {
      const SqlValue value = argument(0);
      return SqlValue::boolean(!value.value.to(ir::Kind::Bool), value.null);
    }
    case ExpressionKind::IsNull: return SqlValue::boolean(argument(0).is_null());
    case ExpressionKind::Case: return evaluate_case(scope, expression);
    case ExpressionKind::Coalesce: return evaluate_coalesce(scope, expression);
    case ExpressionKind::Greatest:
    case ExpressionKind::Least: return evaluate_extreme(scope, expression);
    case ExpressionKind::In: return evaluate_in_list(scope, expression);
    case ExpressionKind::Subquery: break;
  }
  throw internal_error("a subquery was left in the plan");
}

}  // namespace

SqlValue evaluate(Scope& scope, const Expression& expression) {
  const std::optional<SqlValue> memoized = evaluate_memoized(scope, expression);
  return relabeled(memoized ? *memoized : evaluate_by_kind(scope, expression), expression.type);
}

std::vector<SqlValue> evaluate_all(Scope& scope, const algebra::Expressions& expressions) {
  std::vector<SqlValue> values;
  values.reserve(expressions.size());
  for (const auto& expression : expressions) values.push_back(evaluate(scope, *expression));
  return values;
}

SqlValue compare_nullable(Comparison comparison, const SqlValue& left, const SqlValue& right) {
  if (comparison == Comparison::NotDistinct) return SqlValue::boolean(not_distinct(left, right));
  const auto compare = [&] { return SqlValue::boolean(compare_values(comparison, left, right)); };
  if (compares_in_registers(left.type)) return compare().null_if(left.null).null_if(right.null);
  return unless_null(std::array{left, right}, TypeId::Boolean, compare);
}

void require(Scope& scope, const Expression& condition, ir::Label otherwise) {
  require_truth(scope, condition, true, otherwise);
}

void require_all(Scope& scope, const algebra::Expressions& conditions, ir::Label otherwise) {
  for (const auto& condition : conditions) require(scope, *condition, otherwise);
}

void when(Scope& scope, const algebra::Expressions& conditions, ir::Builder::Body body) {
  if (conditions.empty()) return body();
  const ir::Label done = scope.builder().block();
  require_all(scope, conditions, done);
  body();
  scope.builder().enter(done);
}

}  // namespace tine::compiler
