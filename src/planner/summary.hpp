#pragma once

#include "planner/planner.hpp"

namespace tine::planner {

/// Numbers the operators of a planned statement, and notes all of its Summary but the cost.
Summary summarize(algebra::Statement& statement);

}  // namespace tine::planner
