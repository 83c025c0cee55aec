#include "bench/driver/query_stream.hpp"

#include "bench/common/row_counter.hpp"
#include "bench/common/statistics.hpp"

namespace tine::bench::driver {
namespace {

size_t count_answer(engine::Session& session, const SqlFile& query) {
  RowCounter counter;
  query.naming_errors([&] { session.execute(query.text, counter); });
  return counter.rows;
}

}  // namespace

void QueryStream::run(const RunContext& context, unsigned number) {
  constexpr size_t kQueriesPerCheck = 8;
  const RunOptions& options = context.options;
  const std::vector<SqlFile>& queries = context.workload.queries;
  engine::Session session(context.database);
  session.set("tine.execution", "snapshot");
  session.set("tine.max_staleness", fmt::format("{}ms", options.max_staleness.count()));
  context.workload.set_up(session);

  const size_t first = number * queries.size() / options.olap_streams;
  // Every query is counted at least once, so that the mean is always over the same set.
  while (completed < queries.size() ? !context.threads.failed() : !context.threads.stopping()) {
    const size_t query = (first + runs.size()) % queries.size();
    const int64_t start = context.now();
    const bool counted = context.counts(start);
    const size_t rows = count_answer(session, queries[query]);
    runs.push_back({query, start, static_cast<double>(context.now() - start) / 1e6, rows,
                    session.first_missed_commit()});
    completed += counted ? 1 : 0;
    if (runs.size() * options.olap_streams >= queries.size()) reached_next_stream = true;
    if (runs.size() % kQueriesPerCheck == 1 && options.oltp_threads > 0)
      audit.check_next(session, context.workload.conditions);
  }
}

std::vector<double> time_at_rest(engine::Database& database, const Workload& workload) {
  constexpr int kWarmingRuns = 2, kTimedRuns = 3;
  engine::Session session(database);
  workload.set_up(session);
  // Freezing commits nothing, so without a write the snapshot from before it would still serve.
  for (const char* statement : {"vacuum freeze", "create table tine_at_rest (n integer)",
                                "insert into tine_at_rest values (1)", "drop table tine_at_rest"}) {
    session.query(statement);
  }
  session.set("tine.execution", "snapshot");

  // In rounds, as the streams run them, so that no query finds its data in the cache.
  std::vector<std::vector<double>> times(workload.queries.size());
  for (int round = -kWarmingRuns; round < kTimedRuns; ++round) {
    for (size_t i = 0; i < times.size(); ++i) {
      const Stopwatch stopwatch;
      count_answer(session, workload.queries[i]);
      if (round >= 0) times[i].push_back(stopwatch.milliseconds());
    }
  }
  std::vector<double> medians;
  medians.reserve(times.size());
  for (const std::vector<double>& of_one : times) medians.push_back(median(of_one));
  return medians;
}

}  // namespace tine::bench::driver
