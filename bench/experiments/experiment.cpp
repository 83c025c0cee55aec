#include "bench/experiments/experiment.hpp"

#include <fmt/core.h>

#include "bench/common/json.hpp"
#include "bench/common/statistics.hpp"
#include "bench/common/stopwatch.hpp"

namespace tine::bench {

engine::DatabaseOptions Laboratory::without_observer() const {
  engine::DatabaseOptions options = database;
  options.observer = "off";
  return options;
}

std::span<const Experiment> experiments() {
  static constexpr Experiment kAll[] = {
      {"freezing", "Funke et al., §5.1", "Transaction throughput while data is frozen",
       run_freezing},
      {"updates", "Funke et al., §5.2", "Updates of hot, cooling and frozen rows", run_updates},
      {"observer", "Funke et al., §5.3", "What each page observer costs a writer",
       run_observer_overhead},
      {"instant", "Funke et al., §5.4", "Instant against lazy compression",
       run_instant_compression},
      {"compression", "Funke et al., §5.5", "Compression with Zipf-distributed names",
       run_compression},
      {"fork", "Funke et al., §5.6.1", "Fork time by page size", run_fork},
      {"rle", "Funke et al., §5.6.2", "Run-length encoding by position and by length",
       run_run_lengths},
      {"prefix", "Funke et al., §5.6.3", "Prefix scans by dictionary and by index",
       run_prefix_scans},
      {"adapt", "Arulraj et al., §6.3", "Layouts under a shifting workload", run_adapt},
      {"neworder", "Faerber et al., §4.3.5", "New-Order in sets against a loop over its lines",
       run_new_order},
      {"radix", "Balkesen et al.", "A radix-partitioned join against one hash table",
       run_partitioned_join},
      {"symbols", "Boncz et al.", "Long strings compressed by a table of symbols",
       run_string_symbols}};
  return kAll;
}

std::string text_report(const Experiment& experiment, const Laboratory& laboratory) {
  size_t width = 0;
  for (const Measurement& result : laboratory.results) width = std::max(width, result.name.size());
  std::string out = fmt::format("{} ({})\n\n", experiment.summary, experiment.source);
  for (const Measurement& result : laboratory.results) {
    out += fmt::format("{:<{}} {:>10.{}f} {:<6}", result.name, width, result.value,
                       result.value < 100 ? 2 : 0, result.unit);
    if (!result.paper.empty()) out += fmt::format(" paper: {}", result.paper);
    out.erase(out.find_last_not_of(' ') + 1);
    out += '\n';
  }
  return laboratory.plot.empty() ? out : out + '\n' + laboratory.plot;
}

std::string json_report(const Experiment& experiment, const Laboratory& laboratory) {
  std::vector<std::string> measurements;
  for (const Measurement& result : laboratory.results) {
    JsonObject object;
    object.text("name", result.name).number("value", result.value).text("unit", result.unit);
    if (!result.paper.empty()) object.text("paper", result.paper);
    measurements.push_back(object.str());
  }
  return JsonObject(laboratory.details)
      .text("experiment", experiment.name)
      .text("source", experiment.source)
      .number("scale", laboratory.scale)
      .raw("measurements", json_array(measurements))
      .str();
}

double median_milliseconds(int runs, FunctionRef<void()> action) {
  std::vector<double> times(runs);
  for (double& time : times) {
    const Stopwatch stopwatch;
    action();
    time = stopwatch.milliseconds();
  }
  return median(times);
}

}  // namespace tine::bench
