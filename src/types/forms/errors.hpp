#pragma once

#include <string_view>

#include "base/error.hpp"

namespace tine {

inline Error invalid_syntax(std::string_view type_name, std::string_view text,
                            SqlState state = sqlstate::kInvalidTextRepresentation) {
  return {state, "invalid input syntax for type {}: \"{}\"", type_name, text};
}

}  // namespace tine
