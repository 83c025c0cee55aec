#pragma once

#include <optional>

#include "algebra/analysis.hpp"   // IWYU pragma: export
#include "algebra/copy.hpp"       // IWYU pragma: export
#include "algebra/operators.hpp"  // IWYU pragma: export
#include "algebra/traversal.hpp"  // IWYU pragma: export

namespace tine::planner {

// The planner speaks of nothing else. Its public headers do not include this one.
using namespace algebra;

ExpressionPtr boolean(bool value);
ExpressionPtr bigint(int64_t value);
ExpressionPtr null_of(Type type);
ExpressionPtr is_not_null(ExpressionPtr value);
ExpressionPtr if_then_else(ExpressionPtr condition, ExpressionPtr then, ExpressionPtr otherwise);
ExpressionPtr coalesced(ExpressionPtr value, ExpressionPtr fallback);
/// FALSE for no terms.
ExpressionPtr disjunction(Expressions terms);
/// `value` under a type with the same representation.
ExpressionPtr relabeled(ExpressionPtr value, Type type);

bool is_constant(const ExpressionPtr& expression);
bool is_true(const Expression& expression);
/// The constants FALSE and NULL.
bool is_never_true(const Expression& expression);
std::optional<int64_t> integer_constant(const ExpressionPtr& expression);
bool is_equality(const Expression& expression);
bool is_volatile(const Expression& expression);

/// Whether some inputs make it fail, apart from results that overflow. Such an expression should
/// not be computed for rows that the query's text keeps from it.
bool is_risky(const Expression& expression);

/// Whether values that are equal can still be told apart, as 1.0 and 1.00 can.
bool has_loose_equality(Type type);

ExpressionPtr without_relabel(const ExpressionPtr& expression);
/// The column that it is, perhaps relabeled.
std::optional<Column> as_column(const ExpressionPtr& expression);
bool uses_any(const Expression& expression, const ColumnSet& columns);
/// Whether it has more than `limit` nodes; takes no longer than that to say.
bool is_larger_than(const Expression& expression, int limit);

/// With the operands swapped.
Comparison mirrored(Comparison comparison);

/// Appends the terms of nested ANDs, without those that are TRUE.
void add_conjuncts(const ExpressionPtr& condition, Expressions& conjuncts);
Expressions conjuncts_of(const ExpressionPtr& condition);
Expressions conjuncts_of(const Expressions& conditions);

/// Longer lists are not searched for duplicates.
inline constexpr size_t kMostToCompare = 256;

bool contains(const Expressions& list, const Expression& expression);
/// Keeps the first of equal expressions, unless they are volatile or too many to compare.
void remove_duplicates(Expressions& list);
void append(Expressions& list, const Expressions& more);
/// Moves those that pass `test` out of `list`; both keep their order.
Expressions extract_if(Expressions& list, FunctionRef<bool(const Expression&)> test);

/// `condition` as an equality between something of the left columns and something of the right.
std::optional<JoinKey> as_join_key(const Expression& condition, const ColumnSet& left,
                                   const ColumnSet& right);
ExpressionPtr as_condition(const JoinKey& key);

/// What an OR implies for these columns alone, if each of its branches says something of them.
ExpressionPtr implied_by_disjunction(const Expression& condition, const ColumnSet& columns);

}  // namespace tine::planner
