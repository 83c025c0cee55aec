#pragma once

#include <string_view>

#include "memory/charged.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// The number of digits after the point, without the zeros at their end.
size_t decimals_of(std::string_view text);

/// COPY rounds numbers and drops times and zones that a column has no room for. This throws
/// instead. It returns `text` in a form that `type` reads, as 7 for 7.0, which may be in `buffer`.
std::string_view exactly_as(Type type, std::string_view text, ChargedString& buffer);

}  // namespace tine::formats
