#pragma once

#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// An equivalent expression, with constants folded, NOTs pushed inwards, common factors taken out
/// of ORs and casts moved from columns to constants. What fails to fold is left to fail at run
/// time, if it is ever reached.
ExpressionPtr simplified(const ExpressionPtr& expression);

}  // namespace tine::planner
