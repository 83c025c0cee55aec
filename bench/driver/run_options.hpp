#pragma once

#include <chrono>
#include <string>

namespace tine::bench::driver {

struct RunOptions {
  double seconds = 10;
  /// Before those seconds. Above 0, it also lasts until every query has run.
  double warmup_seconds = 0;
  /// Transactions that fall due each second, over all threads; 0 for as many as they can run.
  double rate = 0;
  unsigned oltp_threads = 1;
  unsigned olap_streams = 1;
  std::string isolation = "serializable";
  /// How old a snapshot may be for a query to use it.
  std::chrono::milliseconds max_staleness{1000};
  bool map_vectors = false;
  bool time_at_rest = true;
};

}  // namespace tine::bench::driver
