#include "planner/logic/evaluator.hpp"

#include <array>
#include <ctime>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "types/compare.hpp"

namespace tine::planner {
namespace {

/// Which of less, equal and greater satisfy it.
std::array<bool, 3> accepted_orders(Comparison comparison) {
  switch (comparison) {
    case Comparison::NotEqual: return {true, false, true};
    case Comparison::Less: return {true, false, false};
    case Comparison::LessEqual: return {true, true, false};
    case Comparison::Greater: return {false, false, true};
    case Comparison::GreaterEqual: return {false, true, true};
    default: return {false, true, false};
  }
}

size_t index_of_order(int64_t left, int64_t right) { return (left >= right) + (left > right); }

/// Without branches, which could not be predicted.
std::span<uint32_t> keep_rows_if(std::span<uint32_t> rows, auto passes) {
  size_t kept = 0;
  for (const uint32_t row : rows) {
    rows[kept] = row;
    kept += passes(row);
  }
  return rows.first(kept);
}

bool compares_column_with_value(const Expression& condition) {
  if (condition.kind != ExpressionKind::Compare) return false;
  const Expression& right = *condition.arguments[1];
  return condition.arguments[0]->kind == ExpressionKind::Column &&
         (right.kind == ExpressionKind::Constant || right.kind == ExpressionKind::Parameter) &&
         !right.value.is_null();
}

}  // namespace

Evaluator::Evaluator() {
  constexpr int64_t kSecondsFrom1970To2000 = 946'684'800;
  const int64_t now = (std::time(nullptr) - kSecondsFrom1970To2000) * 1'000'000;
  environment_.transaction_time = environment_.statement_time = now;
}

bool Evaluator::can_estimate(const Expression& expression) {
  return !any_part(expression, [](const Expression& part) {
    switch (part.kind) {
      case ExpressionKind::Parameter: return part.value.is_null();
      case ExpressionKind::Variable:
      case ExpressionKind::Subquery: return true;
      case ExpressionKind::Call:
        return part.function->volatility == Volatility::Volatile || part.function->needs_session;
      default: return false;
    }
  });
}

Datum Evaluator::evaluate(const Expression& expression, catalog::StridedRow row) {
  scratch_.reset();
  row_ = row;
  return value_of(expression);
}

std::span<uint32_t> Evaluator::filter(const Expression& condition, const catalog::Sample& sample,
                                      std::span<uint32_t> rows) {
  if (!compares_column_with_value(condition)) {
    return keep_rows_if(rows, [&](uint32_t row) {
      const Datum value = evaluate(condition, sample.row(row));
      return !value.is_null && value.integer != 0;
    });
  }
  const Type type = condition.arguments[0]->type;
  const std::span<const Datum> column = sample.column(condition.arguments[0]->index);
  const Datum bound = condition.arguments[1]->value.datum();
  const std::array<bool, 3> accepted = accepted_orders(condition.comparison);
  if (type.physical() <= Physical::Int64) {
    return keep_rows_if(rows, [&](uint32_t row) {
      return !column[row].is_null && accepted[index_of_order(column[row].integer, bound.integer)];
    });
  }
  return keep_rows_if(rows, [&](uint32_t row) {
    return !column[row].is_null && accepted[index_of_order(compare(type, column[row], bound), 0)];
  });
}

Datum Evaluator::value_of(const Expression& expression) {
  const Expressions& arguments = expression.arguments;
  switch (expression.kind) {
    case ExpressionKind::Constant:
    case ExpressionKind::Parameter: return expression.value.datum();
    case ExpressionKind::Column: return row_[expression.index];
    case ExpressionKind::Call: return call(expression);
    case ExpressionKind::Relabel: return value_of(*arguments[0]);
    case ExpressionKind::Compare: return comparison(expression);
    case ExpressionKind::And: return connective(arguments, false);
    case ExpressionKind::Or: return connective(arguments, true);
    case ExpressionKind::IsNull: return Datum::of_bool(value_of(*arguments[0]).is_null);
    case ExpressionKind::Case: return choice(arguments);
    case ExpressionKind::Greatest: return extreme(expression, 1);
    case ExpressionKind::Least: return extreme(expression, -1);
    case ExpressionKind::In: return membership(arguments);
    case ExpressionKind::Not: {
      const Datum value = value_of(*arguments[0]);
      return value.is_null ? value : Datum::of_bool(value.integer == 0);
    }
    case ExpressionKind::Coalesce:
      for (const ExpressionPtr& argument : arguments) {
        if (const Datum value = value_of(*argument); !value.is_null) return value;
      }
      return Datum::null();
    default: throw internal_error("the expression has no value at planning time");
  }
}

Datum Evaluator::call(const Expression& expression) {
  poll_interrupt();
  const size_t count = expression.arguments.size();
  const std::span<Datum> values = scratch_.allocate_array<Datum>(count);
  const std::span<Type> types = scratch_.allocate_array<Type>(count);
  for (size_t i = 0; i < count; ++i) {
    values[i] = value_of(*expression.arguments[i]);
    types[i] = expression.arguments[i]->type;
    if (values[i].is_null && expression.function->strict) return Datum::null();
  }
  return expression.function->implementation(
      {values, types, expression.type, scratch_, environment_});
}

Datum Evaluator::comparison(const Expression& expression) {
  const Datum left = value_of(*expression.arguments[0]);
  const Datum right = value_of(*expression.arguments[1]);
  if (left.is_null || right.is_null) {
    if (expression.comparison != Comparison::NotDistinct) return Datum::null();
    return Datum::of_bool(left.is_null == right.is_null);
  }
  const int order = compare(expression.arguments[0]->type, left, right);
  return Datum::of_bool(accepted_orders(expression.comparison)[index_of_order(order, 0)]);
}

Datum Evaluator::connective(const Expressions& terms, bool decisive) {
  Datum result = Datum::of_bool(!decisive);
  for (const ExpressionPtr& term : terms) {
    const Datum value = value_of(*term);
    if (value.is_null) {
      result = value;
    } else if ((value.integer != 0) == decisive) {
      return value;
    }
  }
  return result;
}

Datum Evaluator::choice(const Expressions& arguments) {
  for (size_t i = 0; i + 1 < arguments.size(); i += 2) {
    const Datum condition = value_of(*arguments[i]);
    if (!condition.is_null && condition.integer != 0) return value_of(*arguments[i + 1]);
  }
  return value_of(*arguments.back());
}

Datum Evaluator::extreme(const Expression& expression, int sign) {
  Datum best = Datum::null();
  for (const ExpressionPtr& argument : expression.arguments) {
    const Datum value = value_of(*argument);
    if (value.is_null) continue;
    if (best.is_null || sign * compare(expression.type, value, best) > 0) best = value;
  }
  return best;
}

Datum Evaluator::membership(const Expressions& arguments) {
  const Datum wanted = value_of(*arguments[0]);
  if (wanted.is_null) return wanted;
  Datum result = Datum::of_bool(false);
  for (size_t i = 1; i < arguments.size(); ++i) {
    const Datum value = value_of(*arguments[i]);
    if (value.is_null) {
      result = value;
    } else if (equal(arguments[0]->type, wanted, value)) {
      return Datum::of_bool(true);
    }
  }
  return result;
}

}  // namespace tine::planner
