#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "runtime/dispatcher.hpp"

namespace tine::snapshot {

/// What EXPLAIN ANALYZE shows of each operator, by its number. Empty if nothing was counted.
struct Counters {
  std::vector<uint64_t> rows;
  std::vector<uint64_t> nanoseconds;
  std::vector<runtime::NodeMorsels> morsels;  ///< By NUMA node instead.
  std::chrono::nanoseconds waited_for_memory{0};
  std::chrono::nanoseconds waited_for_cores{0};
};

}  // namespace tine::snapshot
