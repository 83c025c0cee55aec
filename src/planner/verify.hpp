#pragma once

#include <string_view>

#include "algebra/statement.hpp"

namespace tine::planner {

/// Throws an internal error that names `pass` unless each column is defined once and used only
/// where it is visible, with its type, and no subquery expression is left.
void verify(const algebra::Query& query, std::string_view pass);

}  // namespace tine::planner
