#pragma once

#include <array>
#include <string>
#include <vector>

#include "bench/common/statistics.hpp"
#include "bench/driver/auditor.hpp"
#include "bench/driver/run_options.hpp"
#include "snapshot/snapshot.hpp"

namespace tine::bench::driver {

struct TransactionTimes {
  std::string name;
  LatencyHistogram latency;
};

struct QueryTimes {
  std::string name;
  std::vector<double> milliseconds;
  double first_ms = 0;  ///< With compilation; from the warm-up if there was one.
  double at_rest_ms = 0;
  size_t rows = 0;  ///< In the latest answer.
};

/// The columns of RunResult::vectors.
enum VectorField : uint8_t { kTable, kTableSize, kColumn, kTemperature, kDescription };

/// The state of a run at one moment. Everything counts from the end of the warm-up.
struct Sample {
  double transactions_per_second_since(const Sample& before) const {
    return static_cast<double>(transactions - before.transactions) / (second - before.second);
  }

  double second;
  uint64_t transactions;
  uint64_t queries;
  size_t forks;
  std::array<size_t, 4> memory;  ///< Bytes by Placement, from Frozen to Private.
};

struct RunResult {
  uint64_t transactions_completed() const;
  double transactions_per_second() const { return transactions_completed() / seconds; }
  uint64_t queries_completed() const;
  /// Of all streams in whole rounds, without the time that they spend on consistency checks.
  double queries_per_second() const;
  /// Of the queries' medians.
  double query_geomean_ms() const;
  double first_query_geomean_ms() const;
  double at_rest_geomean_ms() const;
  /// Where the run did not get what its options ask for.
  std::vector<std::string> warnings() const;

  std::string title;
  std::string size;
  RunOptions options;
  bool durable = false;
  double warmup_seconds = 0;
  double seconds = 0;
  std::vector<TransactionTimes> transactions;
  uint64_t rollbacks = 0;
  uint64_t retries = 0;
  std::vector<QueryTimes> queries;
  std::vector<double> staleness;  ///< In milliseconds, for each run of a query.
  std::vector<snapshot::ForkCosts> fork_costs;
  std::vector<double> fork_pauses;  ///< In milliseconds.
  uint64_t rationed_forks = 0;
  std::vector<Sample> timeline;
  /// If asked for, tine_vectors as the transactions left it, with the largest table first.
  execution::CollectedResult vectors;
  Auditor audit;
};

}  // namespace tine::bench::driver
