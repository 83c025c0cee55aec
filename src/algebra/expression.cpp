#include "algebra/expression.hpp"

#include <algorithm>
#include <utility>

namespace tine::algebra {
namespace {

ExpressionPtr share(Expression expression) {
  return std::make_shared<const Expression>(std::move(expression));
}

}  // namespace

ExpressionPtr constant(Value value) {
  const Type type = value.type();
  return share({.kind = ExpressionKind::Constant, .type = type, .value = std::move(value)});
}

ExpressionPtr reference(Column column) {
  return share({.kind = ExpressionKind::Column, .type = column.type, .index = column.id});
}

ExpressionPtr parameter(uint32_t index, Type type, Value hint) {
  return share(
      {.kind = ExpressionKind::Parameter, .type = type, .value = std::move(hint), .index = index});
}

ExpressionPtr variable(uint32_t index, Type type) {
  return share({.kind = ExpressionKind::Variable, .type = type, .index = index});
}

ExpressionPtr call(const Function* function, Type result, Expressions arguments) {
  return share({.kind = ExpressionKind::Call,
                .type = result,
                .arguments = std::move(arguments),
                .function = function});
}

ExpressionPtr compare(Comparison comparison, ExpressionPtr left, ExpressionPtr right) {
  return share({.kind = ExpressionKind::Compare,
                .type = TypeId::Boolean,
                .arguments = {std::move(left), std::move(right)},
                .comparison = comparison});
}

ExpressionPtr compose(ExpressionKind kind, Type type, Expressions arguments) {
  return share({.kind = kind, .type = type, .arguments = std::move(arguments)});
}

ExpressionPtr conjunction(Expressions terms) {
  if (terms.empty()) return constant(Value::boolean(true));
  if (terms.size() == 1) return terms.front();
  return compose(ExpressionKind::And, TypeId::Boolean, std::move(terms));
}

ExpressionPtr negation(ExpressionPtr condition) {
  return compose(ExpressionKind::Not, TypeId::Boolean, {std::move(condition)});
}

ExpressionPtr is_null(ExpressionPtr argument) {
  return compose(ExpressionKind::IsNull, TypeId::Boolean, {std::move(argument)});
}

bool equal(const Expression& left, const Expression& right) {
  if (&left == &right) return true;
  return left.kind == right.kind && left.type == right.type && left.index == right.index &&
         left.comparison == right.comparison && left.function == right.function &&
         left.value == right.value && left.subquery.plan == right.subquery.plan &&
         left.subquery.kind == right.subquery.kind &&
         left.subquery.result == right.subquery.result &&
         std::ranges::equal(left.arguments, right.arguments,
                            [](const auto& a, const auto& b) { return equal(*a, *b); });
}

}  // namespace tine::algebra
