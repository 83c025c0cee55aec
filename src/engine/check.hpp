#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace tine::engine {

struct CheckSummary {
  uint64_t tables = 0;
  uint64_t rows = 0;
  uint64_t indexes = 0;
  uint64_t commits_in_log = 0;
};

/// Recovers a data directory into memory, and throws that away. It verifies all that a start does:
/// every checksum, every vector's structure, the log's continuity and each unique index.
CheckSummary check_directory(const std::string& path,
                             const std::function<void(std::string_view)>& progress);

}  // namespace tine::engine
