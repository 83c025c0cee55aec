#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "bench/driver/auditor.hpp"
#include "bench/driver/run_context.hpp"

namespace tine::bench::driver {

struct QueryRun {
  size_t query;
  int64_t start;
  double milliseconds;
  size_t rows;
  uint64_t first_missed_commit;  ///< 0 if none.
};

/// One thread's queries, round and round, with a consistency check now and then.
class QueryStream {
 public:
  void run(const RunContext& context, unsigned number);

  std::vector<QueryRun> runs;  ///< With those of the warm-up.
  std::atomic<uint64_t> completed{0};
  /// Once this holds for all streams, every query has run.
  std::atomic<bool> reached_next_stream{false};
  Auditor audit;
};

/// Freezes all data, and returns each query's median time on it once it is warm.
std::vector<double> time_at_rest(engine::Database& database, const Workload& workload);

}  // namespace tine::bench::driver
