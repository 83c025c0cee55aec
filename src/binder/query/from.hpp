#pragma once

#include "binder/scope.hpp"

namespace tine::binder {

/// Joins the items to `plan`, which may be null, and adds their names to the scope.
void bind_from(Scope& scope, pg::List items, OperatorPtr& plan);

/// `condition` may be null.
void bind_where(Scope& scope, const pg::Node* condition, OperatorPtr& plan);

}  // namespace tine::binder
