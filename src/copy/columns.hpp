#pragma once

#include <cstdint>
#include <vector>

#include "catalog/table.hpp"
#include "parser/tree.hpp"

namespace tine::copy {

/// The positions of the named columns, or of all if none is named.
std::vector<uint32_t> find_positions(const catalog::Table& table, pg::List names);

}  // namespace tine::copy
