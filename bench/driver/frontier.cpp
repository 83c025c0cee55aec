#include "bench/driver/frontier.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tine::bench::driver {

Frontier sweep_frontier(const RunOptions& options,
                        FunctionRef<RunResult(const RunOptions&)> measure) {
  constexpr int kSteps = 6;
  const auto measure_with = [&](unsigned threads, unsigned streams, double rate) {
    RunOptions point = options;
    point.oltp_threads = threads;
    point.olap_streams = streams;
    point.rate = rate;
    point.map_vectors = point.time_at_rest = false;
    return measure(point);
  };
  RunResult alone = measure_with(options.oltp_threads, 0, 0);
  const double top = options.rate > 0 ? options.rate : alone.transactions_per_second();

  Frontier frontier;
  frontier.points.push_back(measure_with(0, options.olap_streams, 0));
  for (int step = 1; step < kSteps; ++step) {
    const double rate = std::max(1.0, std::round(top * step / kSteps));
    frontier.points.push_back(measure_with(options.oltp_threads, options.olap_streams, rate));
  }
  frontier.points.push_back(measure(options));
  frontier.points.push_back(std::move(alone));
  return frontier;
}

}  // namespace tine::bench::driver
