#pragma once

#include <cstddef>

#include "algebra/statement.hpp"

namespace tine::execution {

/// About how much a planned statement holds in hash tables and buffers, if it holds all at once.
size_t working_bytes(const algebra::Statement& statement);

}  // namespace tine::execution
