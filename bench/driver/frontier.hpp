#pragma once

#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "bench/driver/run_result.hpp"

namespace tine::bench::driver {

/// Query throughput against transaction throughput, after the throughput frontier of HATtrick
/// (Milkai et al., SIGMOD 2022).
struct Frontier {
  const RunResult& fastest_mixed() const { return points[points.size() - 2]; }

  /// Queries alone, both sides at rising rates, and transactions alone.
  std::vector<RunResult> points;
};

/// `measure` runs on newly loaded data each time. The rates rise in even steps to `options.rate`,
/// or else towards what transactions reach alone, and end with no limit.
Frontier sweep_frontier(const RunOptions& options,
                        FunctionRef<RunResult(const RunOptions&)> measure);

std::string frontier_table(const Frontier& frontier);
/// An array with an object for each point.
std::string frontier_json(const Frontier& frontier);
/// For a page with report.css.
std::string frontier_chart(const Frontier& frontier);
/// A file that stands alone.
std::string frontier_svg(const Frontier& frontier);

}  // namespace tine::bench::driver
