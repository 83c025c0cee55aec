#pragma once

#include <optional>
#include <string_view>

#include "binder/context.hpp"

// Comparisons are not functions: both sides get one representation. Wherever that is exact, a
// constant takes the other side's, so that indexes and scan kernels see a plain column.

namespace tine::binder {

std::optional<Comparison> find_comparison(std::string_view symbol);
/// The comparison that is true where this one is false.
Comparison opposite(Comparison comparison);

ExpressionPtr compare_values(Context& context, Comparison comparison, ExpressionPtr left,
                             ExpressionPtr right);
/// Rows of one column too. Orders are lexicographic.
ExpressionPtr compare_rows(Context& context, Comparison comparison, const Expressions& left,
                           const Expressions& right);
/// `value IN (candidates)`.
ExpressionPtr is_among(Context& context, ExpressionPtr value, Expressions candidates);

/// The type in which two values are compared; throws 42883.
Type operand_type(Comparison comparison, Type left, Type right);
/// Gives a key of sorting, grouping or partitioning a type, and refuses one that has no order.
ExpressionPtr sortable(Context& context, ExpressionPtr key);

/// Converts several items of an IN list to the type that they have in common with `value`. So a
/// real is among (0.1, 0.2), as in PostgreSQL, though it does not equal 0.1.
void unify_in_list(Context& context, ExpressionPtr& value, std::span<ExpressionPtr* const> items);

inline bool is_ordering(Comparison comparison) {
  return comparison >= Comparison::Less && comparison <= Comparison::GreaterEqual;
}

}  // namespace tine::binder
