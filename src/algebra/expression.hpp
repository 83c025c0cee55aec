#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "types/function.hpp"
#include "types/type.hpp"
#include "types/value.hpp"

namespace tine::algebra {

struct Operator;
struct Expression;

/// Expressions are immutable and may be shared; rewrites build new ones.
using ExpressionPtr = std::shared_ptr<const Expression>;
using Expressions = std::vector<ExpressionPtr>;

using ColumnId = uint32_t;

/// A value that flows between operators. One operator of a statement defines it, and any
/// operator above, or on the right of a dependent join, may refer to it.
struct Column {
  bool operator==(const Column& other) const { return id == other.id; }

  ColumnId id = 0;
  Type type;
};

using Columns = std::vector<Column>;

enum class Comparison : uint8_t {
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  NotDistinct,  ///< Equal, where NULL equals NULL; never NULL itself.
};

enum class ExpressionKind : uint8_t {
  Constant,   ///< `value`.
  Column,     ///< `index` is its ColumnId.
  Parameter,  ///< `index` from 0. Of a lifted literal, `value` is a hint for estimates.
  Variable,   ///< `index` into Procedure::variables.
  Call,       ///< `function` of the arguments; casts and operators too.
  Relabel,    ///< The argument's bits under another type of the same Physical.
  Compare,    ///< `comparison` of two arguments with one Physical and scale.
  And,        ///< Any number of arguments, in three-valued logic.
  Or,
  Not,
  IsNull,
  Case,      ///< Pairs of condition and result, then the else result; evaluated lazily.
  Coalesce,  ///< Evaluated lazily.
  Greatest,  ///< Skips NULLs.
  Least,
  In,        ///< The first argument equals one of the others, in three-valued logic.
  Subquery,  ///< `subquery`; the planner turns all of them into joins.
};

struct Subquery {
  enum class Kind : uint8_t {
    Scalar,  ///< `result` of the only row: NULL without one, 21000 with several.
    Exists,
    Any,  ///< The OR over all rows of the expression's one argument, which refers to the plan's
          ///< columns and to outer ones. `x op ALL (q)` is `NOT (x negated-op ANY (q))`.
  };

  Kind kind = Kind::Scalar;
  std::shared_ptr<const Operator> plan;  ///< Copied, with new column ids, for each use.
  Column result;
};

struct Expression {
  ExpressionKind kind = ExpressionKind::Constant;
  Type type;
  Expressions arguments;
  Value value;
  uint32_t index = 0;
  Comparison comparison = Comparison::Equal;
  const Function* function = nullptr;
  Subquery subquery;
};

ExpressionPtr constant(Value value);
ExpressionPtr reference(Column column);
ExpressionPtr parameter(uint32_t index, Type type, Value hint = {});
ExpressionPtr variable(uint32_t index, Type type);
ExpressionPtr call(const Function* function, Type result, Expressions arguments);
ExpressionPtr compare(Comparison comparison, ExpressionPtr left, ExpressionPtr right);
/// For the kinds that consist of their arguments alone.
ExpressionPtr compose(ExpressionKind kind, Type type, Expressions arguments);
/// TRUE for no terms.
ExpressionPtr conjunction(Expressions terms);
ExpressionPtr negation(ExpressionPtr condition);
ExpressionPtr is_null(ExpressionPtr argument);

/// The same structure and leaves. Subqueries are equal only if they share their plan.
bool equal(const Expression& left, const Expression& right);

}  // namespace tine::algebra
