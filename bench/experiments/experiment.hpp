#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "bench/common/json.hpp"
#include "bench/common/progress.hpp"
#include "engine/options.hpp"

namespace tine::bench {

struct Measurement {
  std::string name;
  double value;
  std::string_view unit;
  std::string_view paper = {};  ///< The published figure, on its own hardware and sizes.
};

/// What an experiment is given, and what it finds.
struct Laboratory {
  size_t scaled(size_t amount) const {
    return std::max<size_t>(1, static_cast<size_t>(static_cast<double>(amount) * scale));
  }
  /// For experiments that decide themselves what is frozen when.
  engine::DatabaseOptions without_observer() const;

  double scale = 1;
  engine::DatabaseOptions database;
  Progress progress;
  std::vector<Measurement> results;
  std::string plot;    ///< Follows the results in the text report.
  JsonObject details;  ///< More members for the JSON report.
};

/// One from a paper; docs/experiments.md has the references.
struct Experiment {
  std::string_view name;
  std::string_view source;
  std::string_view summary;
  void (*run)(Laboratory&);
};

std::span<const Experiment> experiments();

std::string text_report(const Experiment& experiment, const Laboratory& laboratory);
std::string json_report(const Experiment& experiment, const Laboratory& laboratory);

/// The median time of a few runs.
double median_milliseconds(int runs, FunctionRef<void()> action);

void run_freezing(Laboratory& laboratory);
void run_updates(Laboratory& laboratory);
void run_observer_overhead(Laboratory& laboratory);
void run_instant_compression(Laboratory& laboratory);
void run_compression(Laboratory& laboratory);
void run_fork(Laboratory& laboratory);
void run_run_lengths(Laboratory& laboratory);
void run_prefix_scans(Laboratory& laboratory);
void run_adapt(Laboratory& laboratory);
void run_new_order(Laboratory& laboratory);
void run_partitioned_join(Laboratory& laboratory);
void run_string_symbols(Laboratory& laboratory);

}  // namespace tine::bench
