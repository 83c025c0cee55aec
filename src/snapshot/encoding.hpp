#pragma once

#include <span>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "memory/charged.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

// Pointer-free forms of what crosses to and from a snapshot process. Both sides are the same
// binary, so these need no version.

namespace tine::snapshot {

void put_row(ChargedByteWriter& out, std::span<const Physical> types, Row row);
/// Long strings point into the reader's input.
void get_row(ByteReader& in, std::span<const Physical> types, Datum* row);

void put_error(ByteWriter& out, const Error& error);
Error get_error(ByteReader& in);

}  // namespace tine::snapshot
