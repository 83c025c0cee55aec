#pragma once

#include <array>
#include <chrono>
#include <string>
#include <vector>

#include "bench/ch/consistency.hpp"
#include "bench/ch/scale.hpp"
#include "bench/ch/terminal.hpp"
#include "bench/common/progress.hpp"
#include "bench/common/statistics.hpp"
#include "engine/database.hpp"

namespace tine::bench::ch {

struct RunOptions {
  Scale scale;
  double seconds = 10;
  unsigned oltp_threads = 1;
  unsigned olap_streams = 1;
  std::string isolation = "serializable";
  /// How old a snapshot may be for a query to use it.
  std::chrono::milliseconds max_staleness{1000};
  bool map_vectors = false;
};

struct QueryTimes {
  std::string name;
  std::vector<double> milliseconds;  ///< The first includes compilation.
  size_t rows = 0;                   ///< In the latest answer.
};

/// The columns of RunResult::vectors.
enum VectorField : uint8_t { kTable, kTableSize, kColumn, kTemperature, kDescription };

/// The state of a run at one moment.
struct Sample {
  double second;
  uint64_t transactions;
  uint64_t queries;
  size_t forks;
  std::array<size_t, 4> memory;  ///< Bytes by Placement, from Frozen to Private.
};

struct RunResult {
  uint64_t transactions() const;
  double transactions_per_second() const { return transactions() / seconds; }
  uint64_t queries_completed() const;
  /// Of the queries' medians.
  double query_geomean_ms() const;
  double first_query_geomean_ms() const;

  RunOptions options;
  bool durable = false;
  double seconds = 0;
  std::array<LatencyHistogram, kTransactionNames.size()> latencies;
  uint64_t rollbacks = 0;
  uint64_t retries = 0;
  std::vector<QueryTimes> queries;
  std::vector<double> fork_pauses;  ///< In milliseconds.
  std::vector<Sample> timeline;
  /// If asked for, tine_vectors as the transactions left it, with the largest table first.
  execution::CollectedResult vectors;
  Auditor audit;
};

/// Runs transactions and query streams side by side on a loaded database, then audits it.
RunResult run(engine::Database& database, const RunOptions& options, Progress& progress);

}  // namespace tine::bench::ch
