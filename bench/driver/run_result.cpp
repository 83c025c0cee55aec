#include "bench/driver/run_result.hpp"

#include <functional>
#include <numeric>

namespace tine::bench::driver {
namespace {

double geomean_over(const std::vector<QueryTimes>& queries, auto time_of) {
  std::vector<double> times;
  times.reserve(queries.size());
  for (const QueryTimes& query : queries) times.push_back(std::invoke(time_of, query));
  return geometric_mean(times);
}

}  // namespace

uint64_t RunResult::transactions_completed() const {
  uint64_t count = 0;
  for (const TransactionTimes& kind : transactions) count += kind.latency.count();
  return count;
}

uint64_t RunResult::queries_completed() const {
  uint64_t count = 0;
  for (const QueryTimes& query : queries) count += query.milliseconds.size();
  return count;
}

double RunResult::queries_per_second() const {
  if (queries.empty()) return 0;
  double round_ms = 0;
  for (const QueryTimes& query : queries) {
    round_ms += std::reduce(query.milliseconds.begin(), query.milliseconds.end()) /
                static_cast<double>(query.milliseconds.size());
  }
  return 1000.0 * options.olap_streams * static_cast<double>(queries.size()) / round_ms;
}

double RunResult::query_geomean_ms() const {
  return geomean_over(queries, [](const QueryTimes& query) { return median(query.milliseconds); });
}

double RunResult::first_query_geomean_ms() const {
  return geomean_over(queries, &QueryTimes::first_ms);
}

double RunResult::at_rest_geomean_ms() const {
  return geomean_over(queries, &QueryTimes::at_rest_ms);
}

std::vector<std::string> RunResult::warnings() const {
  constexpr double kTolerance = 0.95;
  std::vector<std::string> texts;
  if (rationed_forks > 0) {
    texts.push_back(fmt::format(
        "forks were rationed: {} of {} came later than the snapshot interval or a query asked, so "
        "that transactions could run between pauses of {:.1f} ms",
        rationed_forks, fork_pauses.size(), median(fork_pauses)));
  }
  // The last turn of each thread may not have come yet.
  const auto possible = static_cast<double>(transactions_completed() + options.oltp_threads);
  if (options.oltp_threads > 0 && possible < kTolerance * options.rate * seconds) {
    texts.push_back(fmt::format("transactions reached {:.0f} of the {:.0f} per second asked for",
                                transactions_per_second(), options.rate));
  }
  return texts;
}

}  // namespace tine::bench::driver
