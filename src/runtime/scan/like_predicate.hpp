#pragma once

#include <optional>
#include <string_view>

#include "runtime/constant_pool.hpp"
#include "storage/scan_spec.hpp"
#include "types/letters.hpp"

namespace tine::runtime {

/// LIKE or NOT LIKE with a constant pattern, in a form that a scan can apply to a dictionary.
/// ILIKE gives the letters whose case it ignores.
/// Nothing if the pattern is malformed, since only the rows that reach the flaw may fail.
std::optional<storage::Restriction> like_restriction(ConstantPool& pool, storage::ColumnId column,
                                                     std::string_view pattern, bool negated,
                                                     std::optional<Letters> caseless = {});

}  // namespace tine::runtime
