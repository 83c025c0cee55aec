#pragma once

#include <string_view>

#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine {

/// Reads and validates PostgreSQL's binary form, which has no length word of its own, and applies
/// the type's modifiers. The result may point into `bytes` or `scratch`.
Datum parse_binary(Type type, std::string_view bytes, Scratch& scratch);

/// Appends PostgreSQL's binary form of a value that is not NULL.
void append_binary(ChargedString& out, Type type, const Datum& value);

/// The same after its length as a 32-bit word, which is -1 for NULL.
void append_binary_field(ChargedString& out, Type type, const Datum& value);

}  // namespace tine
