#include "planner/logic/expressions.hpp"

#include <algorithm>
#include <utility>

#include "planner/logic/narrowing.hpp"
#include "types/compare.hpp"

namespace tine::planner {
namespace {

bool is_risky_call(const Expression& call) {
  switch (call.function->intrinsic) {
    case Intrinsic::Cast: return !is_widening(call) && !call.type.is_float();
    case Intrinsic::Divide:
    case Intrinsic::Modulo:
    case Intrinsic::Like:
    case Intrinsic::Substring: return !is_constant(call.arguments.back());
    default: return !is_transparent(call.function->intrinsic) && !is_widening(call);
  }
}

}  // namespace

ExpressionPtr boolean(bool value) { return constant(Value::boolean(value)); }
ExpressionPtr bigint(int64_t value) { return constant(Value::bigint(value)); }
ExpressionPtr null_of(Type type) { return constant(Value::null(type)); }
ExpressionPtr is_not_null(ExpressionPtr value) { return negation(is_null(std::move(value))); }

ExpressionPtr if_then_else(ExpressionPtr condition, ExpressionPtr then, ExpressionPtr otherwise) {
  const Type type = then->type;
  return compose(ExpressionKind::Case, type,
                 {std::move(condition), std::move(then), std::move(otherwise)});
}

ExpressionPtr coalesced(ExpressionPtr value, ExpressionPtr fallback) {
  const Type type = value->type;
  return compose(ExpressionKind::Coalesce, type, {std::move(value), std::move(fallback)});
}

ExpressionPtr disjunction(Expressions terms) {
  if (terms.empty()) return boolean(false);
  if (terms.size() == 1) return terms.front();
  return compose(ExpressionKind::Or, TypeId::Boolean, std::move(terms));
}

ExpressionPtr relabeled(ExpressionPtr value, Type type) {
  if (value->type == type) return value;
  return compose(ExpressionKind::Relabel, type, {std::move(value)});
}

bool is_constant(const ExpressionPtr& expression) {
  return expression->kind == ExpressionKind::Constant;
}

bool is_true(const Expression& expression) {
  return expression.kind == ExpressionKind::Constant && !is_never_true(expression);
}

bool is_never_true(const Expression& expression) {
  return expression.kind == ExpressionKind::Constant &&
         (expression.value.is_null() || expression.value.datum().integer == 0);
}

std::optional<int64_t> integer_constant(const ExpressionPtr& expression) {
  if (!expression || !is_constant(expression) || !expression->type.is_integer() ||
      expression->value.is_null()) {
    return std::nullopt;
  }
  return expression->value.datum().integer;
}

bool is_equality(const Expression& expression) {
  return expression.kind == ExpressionKind::Compare && expression.comparison == Comparison::Equal;
}

bool is_volatile(const Expression& expression) {
  return volatility(expression) == Volatility::Volatile;
}

bool is_risky(const Expression& expression) {
  return any_part(expression, [](const Expression& part) {
    return part.kind == ExpressionKind::Call && is_risky_call(part);
  });
}

bool has_loose_equality(Type type) {
  return type.is_float() || type.id == TypeId::Numeric || type.id == TypeId::Interval ||
         compares_by_elements(type);
}

ExpressionPtr without_relabel(const ExpressionPtr& expression) {
  if (expression->kind != ExpressionKind::Relabel) return expression;
  const ExpressionPtr& inner = expression->arguments[0];
  return inner->type.physical() == expression->type.physical() ? without_relabel(inner)
                                                               : expression;
}

std::optional<Column> as_column(const ExpressionPtr& expression) {
  const Expression& bare = *without_relabel(expression);
  if (bare.kind != ExpressionKind::Column) return std::nullopt;
  return Column{bare.index, bare.type};
}

bool uses_any(const Expression& expression, const ColumnSet& columns) {
  return used_columns(expression).intersects(columns);
}

bool is_larger_than(const Expression& expression, int limit) {
  return any_part(expression, [&](const Expression&) { return --limit < 0; });
}

Comparison mirrored(Comparison comparison) {
  switch (comparison) {
    case Comparison::Less: return Comparison::Greater;
    case Comparison::LessEqual: return Comparison::GreaterEqual;
    case Comparison::Greater: return Comparison::Less;
    case Comparison::GreaterEqual: return Comparison::LessEqual;
    default: return comparison;
  }
}

void add_conjuncts(const ExpressionPtr& condition, Expressions& conjuncts) {
  if (condition->kind == ExpressionKind::And) {
    for (const ExpressionPtr& term : condition->arguments) add_conjuncts(term, conjuncts);
  } else if (!is_true(*condition)) {
    conjuncts.push_back(condition);
  }
}

Expressions conjuncts_of(const ExpressionPtr& condition) {
  Expressions conjuncts;
  add_conjuncts(condition, conjuncts);
  return conjuncts;
}

Expressions conjuncts_of(const Expressions& conditions) {
  Expressions conjuncts;
  for (const ExpressionPtr& condition : conditions) add_conjuncts(condition, conjuncts);
  return conjuncts;
}

bool contains(const Expressions& list, const Expression& expression) {
  return std::ranges::any_of(list, [&](const auto& item) { return equal(*item, expression); });
}

void remove_duplicates(Expressions& list) {
  if (list.size() < 2 || list.size() > kMostToCompare) return;
  Expressions kept;
  for (ExpressionPtr& item : list) {
    if (!contains(kept, *item) || is_volatile(*item)) kept.push_back(std::move(item));
  }
  list = std::move(kept);
}

void append(Expressions& list, const Expressions& more) {
  list.insert(list.end(), more.begin(), more.end());
}

Expressions extract_if(Expressions& list, FunctionRef<bool(const Expression&)> test) {
  Expressions extracted;
  std::erase_if(list, [&](const ExpressionPtr& item) {
    const bool passes = test(*item);
    if (passes) extracted.push_back(item);
    return passes;
  });
  return extracted;
}

std::optional<JoinKey> as_join_key(const Expression& condition, const ColumnSet& left,
                                   const ColumnSet& right) {
  if (condition.kind != ExpressionKind::Compare) return std::nullopt;
  const bool nulls_equal = condition.comparison == Comparison::NotDistinct;
  if ((!nulls_equal && !is_equality(condition)) || is_volatile(condition)) return std::nullopt;
  for (const size_t side : {0, 1}) {
    const ColumnSet first = used_columns(*condition.arguments[side]);
    const ColumnSet second = used_columns(*condition.arguments[1 - side]);
    if (first.intersects(left) && !first.intersects(right) && second.intersects(right) &&
        !second.intersects(left)) {
      return JoinKey{condition.arguments[side], condition.arguments[1 - side], nulls_equal};
    }
  }
  return std::nullopt;
}

ExpressionPtr as_condition(const JoinKey& key) {
  return compare(key.nulls_equal ? Comparison::NotDistinct : Comparison::Equal, key.left,
                 key.right);
}

ExpressionPtr implied_by_disjunction(const Expression& condition, const ColumnSet& columns) {
  if (condition.kind != ExpressionKind::Or) return nullptr;
  Expressions branches;
  for (const ExpressionPtr& branch : condition.arguments) {
    Expressions terms;
    for (const ExpressionPtr& term : conjuncts_of(branch)) {
      const ColumnSet used = used_columns(*term);
      if (!used.empty() && used.is_subset_of(columns)) {
        if (!is_risky(*term) && !is_volatile(*term)) terms.push_back(term);
      } else if (ExpressionPtr nested = implied_by_disjunction(*term, columns)) {
        terms.push_back(std::move(nested));
      }
    }
    if (terms.empty()) return nullptr;
    branches.push_back(conjunction(std::move(terms)));
  }
  remove_duplicates(branches);
  return disjunction(std::move(branches));
}

}  // namespace tine::planner
