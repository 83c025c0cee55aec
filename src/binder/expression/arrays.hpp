#pragma once

#include "binder/scope.hpp"

namespace tine::binder {

/// ARRAY[...], of the array type that it is being cast to, or of its elements' if that is Unknown.
ExpressionPtr bind_array(Scope& scope, const pg::AArrayExpr& node, Type type);

ExpressionPtr bind_subscript(Scope& scope, ExpressionPtr array, const pg::AIndices& subscript);

/// `value op ANY (array)` or ALL. If it is a `filter`, the result may be false where it is NULL.
ExpressionPtr bind_quantified(Scope& scope, const pg::AExpr& node, bool filter);

}  // namespace tine::binder
