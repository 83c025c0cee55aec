#include "bench/driver/report.hpp"
#include "memory/block.hpp"

namespace tine::bench::driver {
namespace {

/// The names are those of tine_snapshots.
JsonObject fork_parts(std::span<const snapshot::ForkCosts> forks) {
  using snapshot::ForkCosts;
  using snapshot::in_milliseconds;
  JsonObject parts;
  const auto add = [&](std::string_view name, auto part_of) {
    std::vector<double> values;
    for (const ForkCosts& fork : forks) values.push_back(static_cast<double>(part_of(fork)));
    parts.number(name, median(values));
  };
  add("preparation_ms", [](const ForkCosts& fork) { return in_milliseconds(fork.preparation); });
  add("gate_ms", [](const ForkCosts& fork) { return in_milliseconds(fork.closing); });
  add("copy_ms", [](const ForkCosts& fork) { return in_milliseconds(fork.copying); });
  add("fork_ms", [](const ForkCosts& fork) { return in_milliseconds(fork.forking()); });
  add("copied_bytes",
      [](const ForkCosts& fork) { return fork.copied.before_pause + fork.copied.in_pause; });
  add("pause_copied_bytes", [](const ForkCosts& fork) { return fork.copied.in_pause; });
  return parts;
}

std::string array_of(const auto& values, auto to_json) {
  std::vector<std::string> elements;
  elements.reserve(values.size());
  for (const auto& value : values) elements.push_back(to_json(value));
  return json_array(elements);
}

JsonObject transactions_json(const RunResult& result) {
  JsonObject all;
  for (const auto& [name, latency] : result.transactions) {
    all.object(name, JsonObject()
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
                               .number("first_ms", query.first_ms)
                               .number("p50_ms", median(query.milliseconds))
                               .number("p95_ms", quantile(query.milliseconds, 0.95))
                               .number("max_ms", quantile(query.milliseconds, 1))
                               .number("at_rest_ms", query.at_rest_ms)
                               .number("rows", query.rows));
  }
  return all;
}

JsonObject memory_json(const Sample& sample) {
  JsonObject all;
  for (size_t i = 0; i < sample.memory.size(); ++i)
    all.number(to_string(static_cast<Placement>(i)), sample.memory[i]);
  return all;
}

std::string timeline_json(const std::vector<Sample>& timeline) {
  const Sample* before = nullptr;
  return array_of(timeline, [&](const Sample& now) {
    const double rate = before ? now.transactions_per_second_since(*before) : 0;
    before = &now;
    return JsonObject()
        .number("second", now.second)
        .number("txn_per_second", rate)
        .number("transactions", now.transactions)
        .number("queries", now.queries)
        .number("snapshots", now.forks)
        .object("memory_bytes", memory_json(now))
        .str();
  });
}

}  // namespace

JsonObject summary_json(const RunResult& result) {
  return JsonObject()
      .number("seconds", result.seconds)
      .number("warmup_seconds", result.warmup_seconds)
      .number("oltp_threads", result.options.oltp_threads)
      .number("olap_streams", result.options.olap_streams)
      .number("rate", result.options.rate)
      .number("txn_per_second", result.transactions_per_second())
      .number("rollbacks", result.rollbacks)
      .number("retries", result.retries)
      .number("queries_completed", result.queries_completed())
      .number("queries_per_second", result.queries_per_second())
      .number("query_geomean_ms", result.query_geomean_ms())
      .number("query_first_geomean_ms", result.first_query_geomean_ms())
      .number("staleness_ms_p50", median(result.staleness))
      .number("staleness_ms_p99", quantile(result.staleness, 0.99))
      .number("snapshots", result.fork_pauses.size())
      .number("snapshots_rationed", result.rationed_forks)
      .number("fork_pause_ms_p50", median(result.fork_pauses))
      .number("fork_pause_ms_p99", quantile(result.fork_pauses, 0.99))
      .number("fork_pause_ms_max", quantile(result.fork_pauses, 1))
      .object("fork_parts_p50", fork_parts(result.fork_costs))
      .boolean("consistent", result.audit.violations.empty())
      .number("consistency_checks", result.audit.checks)
      .raw("violations", array_of(result.audit.violations, json_string))
      .raw("warnings", array_of(result.warnings(), json_string));
}

JsonObject json_report(const RunResult& result) {
  return summary_json(result)
      .text("isolation", result.options.isolation)
      .boolean("durable", result.durable)
      .number("query_at_rest_geomean_ms", result.at_rest_geomean_ms())
      .object("memory_bytes", memory_json(result.timeline.back()))
      .object("transactions", transactions_json(result))
      .object("queries", queries_json(result))
      .raw("fork_pauses_ms", array_of(result.fork_pauses, json_number))
      .raw("timeline", timeline_json(result.timeline));
}

}  // namespace tine::bench::driver
