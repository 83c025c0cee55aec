#pragma once

#include "algebra/expression.hpp"

namespace tine::algebra {

/// The constant that stands for `result`, which was computed from the constants `arguments`; or
/// null if it is far larger than they are. Plans are cached and are not charged against the memory
/// limit, so such a value is left to be computed when the statement runs.
ExpressionPtr folded_constant(const Expressions& arguments, Type type, const Datum& result);

}  // namespace tine::algebra
