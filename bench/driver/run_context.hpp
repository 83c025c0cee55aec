#pragma once

#include <atomic>
#include <cstdint>

#include "bench/common/stopwatch.hpp"
#include "bench/common/thread_group.hpp"
#include "bench/driver/run_options.hpp"
#include "bench/driver/workload.hpp"

namespace tine::bench::driver {

/// What the threads of one run share. Times are nanoseconds on its clock.
struct RunContext {
  int64_t now() const { return clock.nanoseconds(); }
  /// Whether work that began at `start` is counted.
  bool counts(int64_t start) const { return start >= warm_at.load(std::memory_order_relaxed); }

  engine::Database& database;
  const Workload& workload;
  const RunOptions& options;
  const Stopwatch clock;
  /// When the warm-up ended.
  std::atomic<int64_t> warm_at{options.warmup_seconds > 0 ? INT64_MAX : 0};
  ThreadGroup threads;
};

}  // namespace tine::bench::driver
