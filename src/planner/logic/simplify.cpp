#include "planner/logic/simplify.hpp"

#include <algorithm>
#include <utility>

#include "algebra/folding.hpp"
#include "base/error.hpp"
#include "planner/logic/evaluator.hpp"
#include "planner/logic/narrowing.hpp"

namespace tine::planner {
namespace {

/// Simplifies the root of an expression whose arguments are simple already.
ExpressionPtr simplify_root(const ExpressionPtr& expression);

bool is_null_constant(const ExpressionPtr& expression) {
  return is_constant(expression) && expression->value.is_null();
}

ExpressionPtr try_to_fold(const ExpressionPtr& expression) {
  if (expression->function && (expression->function->volatility != Volatility::Immutable ||
                               expression->function->needs_session)) {
    return nullptr;
  }
  if (!std::ranges::all_of(expression->arguments, is_constant)) return nullptr;
  try {
    Evaluator evaluator;
    return folded_constant(expression->arguments, expression->type,
                           evaluator.evaluate(*expression));
  } catch (const Error&) {
    return nullptr;
  }
}

ExpressionPtr rebuilt(const ExpressionPtr& expression, Expressions arguments) {
  if (arguments == expression->arguments) return expression;
  return with_arguments(*expression, std::move(arguments));
}

ExpressionPtr simplify_comparison(const ExpressionPtr& expression) {
  const Comparison comparison = expression->comparison;
  const ExpressionPtr& left = without_relabel(expression->arguments[0]);
  const ExpressionPtr& right = without_relabel(expression->arguments[1]);
  if (is_constant(left)) return simplify_root(compare(mirrored(comparison), right, left));
  if (is_null_constant(right)) {
    return comparison == Comparison::NotDistinct ? is_null(left) : null_of(TypeId::Boolean);
  }
  if (is_widening(*left) && is_constant(right)) {
    if (ExpressionPtr narrowed = narrow_comparison(*left, comparison, right->value)) {
      return simplify_root(narrowed);
    }
  }
  if (is_widening(*left) && is_widening(*right) &&
      left->arguments[0]->type == right->arguments[0]->type) {
    return simplify_root(compare(comparison, left->arguments[0], right->arguments[0]));
  }
  return rebuilt(expression, {left, right});
}

ExpressionPtr simplify_membership(const ExpressionPtr& expression) {
  Expressions arguments = expression->arguments;
  for (ExpressionPtr& argument : arguments) argument = without_relabel(argument);
  if (arguments.size() == 2) {
    return simplify_root(compare(Comparison::Equal, arguments[0], arguments[1]));
  }
  if (!is_widening(*arguments[0])) return rebuilt(expression, std::move(arguments));

  Expressions narrowed = {arguments[0]->arguments[0]};
  for (size_t i = 1; i < arguments.size(); ++i) {
    if (!is_constant(arguments[i]) || is_null_constant(arguments[i])) break;
    const auto equality = narrow_comparison(*arguments[0], Comparison::Equal, arguments[i]->value);
    if (!equality) break;
    narrowed.push_back(equality->arguments[1]);
  }
  return rebuilt(expression, std::move(narrowed.size() == arguments.size() ? narrowed : arguments));
}

Comparison opposite(Comparison comparison) {
  switch (comparison) {
    case Comparison::Equal: return Comparison::NotEqual;
    case Comparison::Less: return Comparison::GreaterEqual;
    case Comparison::LessEqual: return Comparison::Greater;
    case Comparison::Greater: return Comparison::LessEqual;
    case Comparison::GreaterEqual: return Comparison::Less;
    default: return Comparison::Equal;
  }
}

ExpressionPtr simplify_negation(const ExpressionPtr& expression) {
  const Expression& inner = *expression->arguments[0];
  switch (inner.kind) {
    case ExpressionKind::Not: return inner.arguments[0];
    case ExpressionKind::Compare:
      if (inner.comparison == Comparison::NotDistinct) return expression;
      return compare(opposite(inner.comparison), inner.arguments[0], inner.arguments[1]);
    case ExpressionKind::And:
    case ExpressionKind::Or: {
      Expressions terms = inner.arguments;
      for (ExpressionPtr& term : terms) term = simplify_root(negation(term));
      const bool was_and = inner.kind == ExpressionKind::And;
      return simplify_root(was_and ? disjunction(std::move(terms)) : conjunction(std::move(terms)));
    }
    default: return expression;
  }
}

/// (a AND b) OR (a AND c) is a AND (b OR c).
ExpressionPtr factor_disjunction(const Expressions& branches) {
  Expressions common = conjuncts_of(branches[0]);
  for (size_t i = 1; i < branches.size() && !common.empty(); ++i) {
    const Expressions terms = conjuncts_of(branches[i]);
    extract_if(common,
               [&](const Expression& term) { return !contains(terms, term) || is_volatile(term); });
  }
  if (common.empty()) return nullptr;
  Expressions rest;
  for (const ExpressionPtr& branch : branches) {
    Expressions terms = conjuncts_of(branch);
    extract_if(terms, [&](const Expression& term) { return contains(common, term); });
    rest.push_back(conjunction(std::move(terms)));
  }
  common.push_back(simplify_root(disjunction(std::move(rest))));
  return simplify_root(conjunction(std::move(common)));
}

/// x = 1 OR x IN (2, 3) is x IN (1, 2, 3).
ExpressionPtr disjunction_as_membership(const Expressions& branches) {
  Expressions arguments;
  for (const ExpressionPtr& branch : branches) {
    if (!is_equality(*branch) && branch->kind != ExpressionKind::In) return nullptr;
    const Expressions& operands = branch->arguments;
    if (arguments.empty()) arguments.push_back(operands[0]);
    if (!equal(*operands[0], *arguments[0])) return nullptr;
    for (size_t i = 1; i < operands.size(); ++i) {
      if (!operands[i]->arguments.empty() || as_column(operands[i])) return nullptr;
      if (arguments.size() > kMostToCompare || !contains(arguments, *operands[i]))
        arguments.push_back(operands[i]);
    }
  }
  if (is_volatile(*arguments[0])) return nullptr;
  return compose(ExpressionKind::In, TypeId::Boolean, std::move(arguments));
}

ExpressionPtr simplify_connective(const ExpressionPtr& expression) {
  const bool is_or = expression->kind == ExpressionKind::Or;
  Expressions terms;
  for (const ExpressionPtr& term : expression->arguments) {
    if (term->kind == expression->kind) {
      append(terms, term->arguments);
    } else if (!is_constant(term) || is_null_constant(term)) {
      terms.push_back(term);
    } else if (is_true(*term) == is_or) {
      return term;
    }
  }
  remove_duplicates(terms);
  if (terms.size() < 2) return terms.empty() ? boolean(!is_or) : terms[0];
  if (is_or) {
    if (ExpressionPtr factored = factor_disjunction(terms)) return factored;
    if (ExpressionPtr membership = disjunction_as_membership(terms)) return membership;
  }
  return rebuilt(expression, std::move(terms));
}

ExpressionPtr simplify_case(const ExpressionPtr& expression) {
  const Expressions& arguments = expression->arguments;
  Expressions kept;
  size_t i = 0;
  for (; i + 1 < arguments.size() && !is_true(*arguments[i]); i += 2) {
    if (!is_never_true(*arguments[i])) append(kept, {arguments[i], arguments[i + 1]});
  }
  kept.push_back(arguments[std::min(i + 1, arguments.size() - 1)]);
  if (kept.size() == 1) return relabeled(kept[0], expression->type);
  return rebuilt(expression, std::move(kept));
}

ExpressionPtr simplify_coalesce(const ExpressionPtr& expression) {
  Expressions kept;
  for (const ExpressionPtr& argument : expression->arguments) {
    if (is_null_constant(argument)) continue;
    kept.push_back(argument);
    if (is_constant(argument)) break;
  }
  if (kept.size() == 1) return relabeled(kept[0], expression->type);
  return rebuilt(expression, std::move(kept));
}

ExpressionPtr simplify_call(const ExpressionPtr& expression) {
  const Expressions& arguments = expression->arguments;
  if (expression->function->strict && std::ranges::any_of(arguments, is_null_constant)) {
    return null_of(expression->type);
  }
  return expression;
}

ExpressionPtr simplify_root(const ExpressionPtr& expression) {
  switch (expression->kind) {
    case ExpressionKind::Constant:
    case ExpressionKind::Column:
    case ExpressionKind::Parameter:
    case ExpressionKind::Variable:
    case ExpressionKind::Subquery: return expression;
    default:
      if (ExpressionPtr folded = try_to_fold(expression)) return folded;
  }
  switch (expression->kind) {
    case ExpressionKind::Call: return simplify_call(expression);
    case ExpressionKind::Compare: return simplify_comparison(expression);
    case ExpressionKind::In: return simplify_membership(expression);
    case ExpressionKind::Not: return simplify_negation(expression);
    case ExpressionKind::And:
    case ExpressionKind::Or: return simplify_connective(expression);
    case ExpressionKind::Case: return simplify_case(expression);
    case ExpressionKind::Coalesce: return simplify_coalesce(expression);
    case ExpressionKind::IsNull:
      return rebuilt(expression, {without_relabel(expression->arguments[0])});
    default: return expression;
  }
}

}  // namespace

ExpressionPtr simplified(const ExpressionPtr& expression) {
  return rewrite(expression, [](const ExpressionPtr& part) { return simplify_root(part); });
}

}  // namespace tine::planner
