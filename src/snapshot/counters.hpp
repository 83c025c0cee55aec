#pragma once

#include <cstdint>
#include <vector>

namespace tine::snapshot {

/// What EXPLAIN ANALYZE shows of each operator, by its number. Empty if nothing was counted.
struct Counters {
  std::vector<uint64_t> rows;
  std::vector<uint64_t> nanoseconds;
};

}  // namespace tine::snapshot
