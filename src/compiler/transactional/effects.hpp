#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "algebra/statement.hpp"

namespace tine::compiler {

/// The variables that `steps` may set.
std::set<uint32_t> assigned_variables(const std::vector<algebra::Step>& steps);

/// Whether a ForEach may run its body while its query is still producing rows: only if the body
/// cannot change what the query reads, and the query changes nothing.
bool can_stream(const algebra::Step& loop);

}  // namespace tine::compiler
