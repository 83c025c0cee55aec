#pragma once

#include <vector>

#include "sql/binding/scope.hpp"

namespace tine::sql {

struct WindowDefinition {
  Expressions partition;
  std::vector<SortKey> order;
  algebra::Frame frame;
};

/// What follows OVER, or an entry of the WINDOW clause.
WindowDefinition bind_window_definition(Scope& scope, const pg::WindowDef& syntax);

}  // namespace tine::sql
