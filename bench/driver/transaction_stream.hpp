#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <vector>

#include "bench/common/statistics.hpp"
#include "bench/driver/commit_times.hpp"
#include "bench/driver/run_context.hpp"

namespace tine::bench::driver {

/// One thread's transactions. It goes on while commits are on their way to disk, and counts each
/// only when it has arrived.
class alignas(64) TransactionStream {
 public:
  struct Tally {
    LatencyHistogram latency;
    uint64_t commits_with_warmup = 0;
  };

  void run(const RunContext& context, unsigned number);

  std::atomic<uint64_t> completed{0};
  std::vector<Tally> by_kind;
  uint64_t rollbacks = 0;
  uint64_t retries = 0;
  int64_t end = 0;
  CommitTimes commit_times;

 private:
  struct InFlight {
    uint64_t commit;
    int64_t start;
    Outcome outcome;
  };

  void run_paced(Terminal& terminal, const engine::Session& session, unsigned number);
  /// Its latency counts from `start`. Returns the time afterwards.
  int64_t run_one(Terminal& terminal, const engine::Session& session, int64_t start);
  void acknowledge(int64_t now);

  const RunContext* context_ = nullptr;
  std::deque<InFlight> in_flight_;
};

}  // namespace tine::bench::driver
