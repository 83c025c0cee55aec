#pragma once

#include <string_view>

#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/type.hpp"

namespace tine {

/// For every type that is_array().
Datum parse_array(Type type, std::string_view text, Scratch& scratch,
                  const Environment& environment);
void append_array(ChargedString& out, Type type, const Datum& array,
                  const Environment& environment);

}  // namespace tine
