#pragma once

#include "algebra/statement.hpp"

namespace tine::compiler {

/// Whether a ForEach may run its body while its query is still producing rows: only if the body
/// cannot change what the query reads, and the query changes nothing.
bool can_stream(const algebra::Step& loop);

}  // namespace tine::compiler
