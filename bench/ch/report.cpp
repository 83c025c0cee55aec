#include "bench/ch/report.hpp"

#include "bench/common/json.hpp"
#include "memory/block.hpp"

namespace tine::bench::ch {
namespace {

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string transaction_table(const RunResult& result) {
  std::string out = fmt::format("{:<14}{:>10}{:>11}{:>11}{:>11}{:>11}\n", "Transaction", "count",
                                "mean µs", "median µs", "99% µs", "max µs");
  for (size_t i = 0; i < kTransactionNames.size(); ++i) {
    const LatencyHistogram& latency = result.latencies[i];
    out += fmt::format("{:<14}{:>10}{:>11.1f}{:>11.1f}{:>11.1f}{:>11.0f}\n", kTransactionNames[i],
                       latency.count(), latency.mean_us(), latency.quantile_us(0.5),
                       latency.quantile_us(0.99), latency.max_us());
  }
  return out + '\n';
}

std::string query_table(const RunResult& result) {
  std::string out = fmt::format("{:<14}{:>10}{:>11}{:>11}{:>11}{:>11}\n", "Query", "runs",
                                "first ms", "median ms", "max ms", "rows");
  for (const QueryTimes& query : result.queries) {
    out += fmt::format("{:<14}{:>10}{:>11.1f}{:>11.1f}{:>11.1f}{:>11}\n", query.name,
                       query.milliseconds.size(), query.milliseconds.front(),
                       median(query.milliseconds), quantile(query.milliseconds, 1), query.rows);
  }
  return out + '\n';
}

JsonObject transactions_json(const RunResult& result) {
  JsonObject all;
  for (size_t i = 0; i < kTransactionNames.size(); ++i) {
    const LatencyHistogram& latency = result.latencies[i];
    all.object(kTransactionNames[i], JsonObject()
                                         .number("count", latency.count())
                                         .number("mean_us", latency.mean_us())
                                         .number("p50_us", latency.quantile_us(0.5))
                                         .number("p99_us", latency.quantile_us(0.99))
                                         .number("max_us", latency.max_us()));
  }
  return all;
}

JsonObject queries_json(const RunResult& result) {
  JsonObject all;
  for (const QueryTimes& query : result.queries) {
    all.object(query.name, JsonObject()
                               .number("count", query.milliseconds.size())
                               .number("first_ms", query.milliseconds.front())
                               .number("p50_ms", median(query.milliseconds))
                               .number("max_ms", quantile(query.milliseconds, 1))
                               .number("rows", query.rows));
  }
  return all;
}

JsonObject memory_json(const RunResult& result) {
  JsonObject all;
  const auto& memory = result.timeline.back().memory;
  for (size_t i = 0; i < memory.size(); ++i)
    all.number(to_string(static_cast<Placement>(i)), memory[i]);
  return all;
}

}  // namespace

std::string describe_run(const RunResult& result) {
  const RunOptions& options = result.options;
  return fmt::format(
      "{}, {:.1f} s, {} at {}, {}, {}", counted(options.scale.warehouses, "warehouse"),
      result.seconds, counted(options.oltp_threads, "OLTP thread"), options.isolation,
      counted(options.olap_streams, "query stream"), result.durable ? "durable" : "in memory");
}

std::string text_report(const RunResult& result) {
  std::string out = fmt::format("CH-benCHmark: {}\n\n", describe_run(result));
  std::string summary;
  if (result.options.oltp_threads > 0) {
    out += transaction_table(result);
    summary += fmt::format("Transactions  {:.0f} per second ({} rolled back on purpose)\n",
                           result.transactions_per_second(), result.rollbacks);
  }
  if (!result.queries.empty()) {
    out += query_table(result);
    summary += fmt::format(
        "Queries       {} completed, geometric mean {:.1f} ms (first runs {:.1f})\n",
        result.queries_completed(), result.query_geomean_ms(), result.first_query_geomean_ms());
  }
  if (!result.fork_pauses.empty()) {
    summary += fmt::format(
        "Snapshots     {}, pausing transactions for {:.1f} ms (at most {:.1f})\n",
        result.fork_pauses.size(), median(result.fork_pauses), quantile(result.fork_pauses, 1));
  }
  const Auditor& audit = result.audit;
  summary += fmt::format("Consistency   {} of {} checks passed\n",
                         audit.checks - audit.violations.size(), audit.checks);
  for (const std::string& violation : audit.violations) summary += violation + '\n';
  return out + summary;
}

std::string json_report(const RunResult& result) {
  const RunOptions& options = result.options;
  std::vector<std::string> violations;
  violations.reserve(result.audit.violations.size());
  for (const std::string& text : result.audit.violations) violations.push_back(json_string(text));
  return JsonObject()
      .number("warehouses", options.scale.warehouses)
      .number("seed", options.scale.seed)
      .number("seconds", result.seconds)
      .number("oltp_threads", options.oltp_threads)
      .number("olap_streams", options.olap_streams)
      .text("isolation", options.isolation)
      .boolean("durable", result.durable)
      .number("txn_per_second", result.transactions_per_second())
      .number("rollbacks", result.rollbacks)
      .number("retries", result.retries)
      .number("queries_completed", result.queries_completed())
      .number("query_geomean_ms", result.query_geomean_ms())
      .number("query_first_geomean_ms", result.first_query_geomean_ms())
      .number("snapshots", result.fork_pauses.size())
      .number("fork_pause_ms_p50", median(result.fork_pauses))
      .number("fork_pause_ms_max", quantile(result.fork_pauses, 1))
      .boolean("consistent", result.audit.violations.empty())
      .number("consistency_checks", result.audit.checks)
      .raw("violations", json_array(violations))
      .object("memory_bytes", memory_json(result))
      .object("transactions", transactions_json(result))
      .object("queries", queries_json(result))
      .str();
}

}  // namespace tine::bench::ch
