#pragma once

#include <vector>

#include "binder/scope.hpp"

namespace tine::binder {

struct WindowDefinition {
  Expressions partition;
  std::vector<SortKey> order;
  algebra::Frame frame;
};

/// What follows OVER, or an entry of the WINDOW clause.
WindowDefinition bind_window_definition(Scope& scope, const pg::WindowDef& syntax);

}  // namespace tine::binder
