#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <string>

namespace tine::engine {

struct DatabaseOptions {
  /// How often a snapshot is taken unasked while data changes; zero for on demand only.
  std::chrono::milliseconds snapshot_interval{0};
  /// Threads that work on one query in a snapshot process; zero for one per core.
  unsigned query_workers = 0;
  /// What tells hot data from cold: one of observer::observer_names().
  std::string observer = "auto";
  /// Leave all written data to copy-on-write at a fork, and copy none.
  bool copy_on_write = false;
  /// Name generated functions for `perf report`.
  bool perf_map = false;
  /// For tests of what happens when it fails.
  pid_t (*fork)() = ::fork;
};

struct SessionOptions {
  std::string user = "tine";
};

}  // namespace tine::engine
