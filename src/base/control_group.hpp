#pragma once

#include <climits>
#include <cstddef>
#include <cstdint>
#include <string>

namespace tine {

/// The tightest limits on this process's control groups and their ancestors, of either version.
struct ControlGroupLimits {
  size_t memory = SIZE_MAX;
  unsigned cores = UINT_MAX;  ///< The CPU quota, rounded up.
};

/// Reads several files, so not for snapshot processes. Tests put a mock `root` before each path.
ControlGroupLimits read_control_group_limits(const std::string& root = "");

}  // namespace tine
