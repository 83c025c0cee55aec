#pragma once

#include <fmt/core.h>

#include <string_view>
#include <utility>

namespace tine {

/// Writes to standard error. If that cannot be written the text is lost, and nothing else happens.
void write_to_stderr(std::string_view text) noexcept;

/// A line for whoever runs the program.
template <class... Args>
void report(fmt::format_string<Args...> format, Args&&... args) {
  write_to_stderr(fmt::format("tine: {}\n", fmt::format(format, std::forward<Args>(args)...)));
}

}  // namespace tine
