#pragma once

#include "binder/scope.hpp"

namespace tine::binder {

/// A constant, or a parameter if the literal is lifted. A string or NULL is of the Unknown type.
ExpressionPtr bind_literal(Scope& scope, const pg::AConst& literal);

/// An Unknown constant as a value of `type`, perhaps still without its modifiers.
ExpressionPtr read_quoted(Context& context, const Expression& quoted, Type type);

}  // namespace tine::binder
