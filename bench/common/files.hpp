#pragma once

#include <string>
#include <string_view>

namespace tine::bench {

/// A small file such as those under /proc and /sys; empty if it cannot be read.
std::string read_system_file(const std::string& path);

/// The number after `name` in text like /proc/meminfo's; 0 if there is none.
double field_of(std::string_view text, std::string_view name);

}  // namespace tine::bench
