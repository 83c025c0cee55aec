#include "bench/driver/report.hpp"

namespace tine::bench::driver {
namespace {

std::string transaction_table(const RunResult& result) {
  std::string out = fmt::format("{:<18}{:>10}{:>11}{:>11}{:>11}{:>11}\n", "Transaction", "count",
                                "mean µs", "median µs", "99% µs", "max µs");
  for (const auto& [name, latency] : result.transactions) {
    out += fmt::format("{:<18}{:>10}{:>11.1f}{:>11.1f}{:>11.1f}{:>11.0f}\n", name, latency.count(),
                       latency.mean_us(), latency.quantile_us(0.5), latency.quantile_us(0.99),
                       latency.max_us());
  }
  return out + '\n';
}

std::string query_table(const RunResult& result) {
  std::string out = fmt::format("{:<18}{:>10}{:>11}{:>11}{:>11}{:>11}{:>11}\n", "Query", "runs",
                                "first ms", "median ms", "max ms", "at rest ms", "rows");
  for (const QueryTimes& query : result.queries) {
    out += fmt::format("{:<18}{:>10}{:>11.1f}{:>11.1f}{:>11.1f}{:>11.1f}{:>11}\n", query.name,
                       query.milliseconds.size(), query.first_ms, median(query.milliseconds),
                       quantile(query.milliseconds, 1), query.at_rest_ms, query.rows);
  }
  return out + '\n';
}

std::string query_summary(const RunResult& result) {
  return fmt::format(
      "Queries       {} completed, geometric mean {:.1f} ms (first runs {:.1f}, at rest {:.1f})\n"
      "Staleness     median {:.0f} ms, 99% {:.0f} ms\n",
      result.queries_completed(), result.query_geomean_ms(), result.first_query_geomean_ms(),
      result.at_rest_geomean_ms(), median(result.staleness), quantile(result.staleness, 0.99));
}

}  // namespace

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string describe_run(const RunResult& result) {
  const RunOptions& options = result.options;
  const std::string warmup =
      options.warmup_seconds > 0 ? fmt::format(" after {:.1f} s", result.warmup_seconds) : "";
  const std::string rate = options.rate > 0 ? fmt::format(" and {:g} txn/s", options.rate) : "";
  return fmt::format("{}, {:.1f} s{}, {} at {}{}, {}, {}", result.size, result.seconds, warmup,
                     counted(options.oltp_threads, "OLTP thread"), options.isolation, rate,
                     counted(options.olap_streams, "query stream"),
                     result.durable ? "durable" : "in memory");
}

std::string text_report(const RunResult& result) {
  std::string out = fmt::format("{}: {}\n\n", result.title, describe_run(result));
  std::string summary;
  if (result.options.oltp_threads > 0) {
    out += transaction_table(result);
    summary += fmt::format("Transactions  {:.0f} per second ({} rolled back on purpose)\n",
                           result.transactions_per_second(), result.rollbacks);
  }
  if (!result.queries.empty()) {
    out += query_table(result);
    summary += query_summary(result);
  }
  if (!result.fork_pauses.empty()) {
    summary += fmt::format(
        "Snapshots     {}, pausing transactions for {:.1f} ms (99% {:.1f}, at most {:.1f})\n",
        result.fork_pauses.size(), median(result.fork_pauses), quantile(result.fork_pauses, 0.99),
        quantile(result.fork_pauses, 1));
  }
  const Auditor& audit = result.audit;
  summary += fmt::format("Consistency   {} of {} checks passed\n",
                         audit.checks - audit.violations.size(), audit.checks);
  for (const std::string& violation : audit.violations) summary += violation + '\n';
  return out + summary;
}

}  // namespace tine::bench::driver
