#pragma once

#include <optional>

#include "planner/logic/expressions.hpp"

// The binder compares values of different types by widening one of them. Indexes and scan kernels
// need the bare column, so the other side is narrowed instead.

namespace tine::planner {

bool is_cast(const Expression& expression);

/// Whether it is a cast that keeps all values apart and in order.
bool is_widening(const Expression& expression);

/// The column that it is, perhaps relabeled or widened.
std::optional<Column> as_widened_column(const ExpressionPtr& expression);

/// A value of type `narrow` such that no other lies between it and `value`. So for x of that type,
/// `wide(x) >= value` implies `x >= nearest`, and likewise for <= and =.
ExpressionPtr nearest(const ExpressionPtr& value, Type narrow);

/// `widening comparison value`, restated exactly for the cast's argument; null if it cannot be.
ExpressionPtr narrow_comparison(const Expression& widening, Comparison comparison,
                                const Value& value);

}  // namespace tine::planner
