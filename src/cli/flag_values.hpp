#pragma once

#include "bench/common/json.hpp"
#include "cli/command.hpp"

namespace tine::cli {

/// What the command's options hold, with "--olap-workers" as "olap_workers". Those that are
/// declared with Flags::each() hold nothing, and are left out.
bench::JsonObject flag_values(Command& command);

}  // namespace tine::cli
