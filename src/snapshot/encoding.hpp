#pragma once

#include "base/bytes.hpp"
#include "base/error.hpp"

// The pointer-free form in which an error leaves a snapshot process. Both sides are the same
// binary, so it needs no version.

namespace tine::snapshot {

void put_error(ByteWriter& out, const Error& error);
Error get_error(ByteReader& in);

}  // namespace tine::snapshot
