#include "bench/driver/workload.hpp"

#include <algorithm>

namespace tine::bench::driver {

void SqlFile::naming_errors(FunctionRef<void()> action) const {
  try {
    action();
  } catch (Error& error) {
    std::string place = path;
    if (error.position != Error::kNoPosition) {
      const std::string_view before = std::string_view(text).substr(0, error.position);
      place += fmt::format(", line {}", 1 + std::ranges::count(before, '\n'));
    }
    error.context = error.context.empty() ? place : place + ", " + error.context;
    throw;
  }
}

}  // namespace tine::bench::driver
