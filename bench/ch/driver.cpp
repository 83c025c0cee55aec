#include "bench/ch/driver.hpp"

#include <algorithm>
#include <atomic>
#include <deque>
#include <thread>

#include "bench/common/row_counter.hpp"
#include "bench/common/stopwatch.hpp"
#include "bench/common/thread_group.hpp"
#include "engine/services.hpp"
#include "memory/block.hpp"

namespace tine::bench::ch {
namespace {

constexpr std::string_view kVectorMap = R"(
select table_name, round(sum(bytes) over (partition by table_name) / 1000000.0, 2) as size,
       column_name, temperature,
       format('chunk %s: %s, %s, %s bytes', chunk, placement, encoding, bytes)
from tine_vectors join pg_class on relname = table_name
     join pg_attribute on attrelid = pg_class.oid and attname = column_name
where relkind = 'r'
order by size desc, table_name, attnum, chunk)";

/// One thread's transactions. It goes on while commits are on their way to disk, and counts each
/// only when it has arrived.
class alignas(64) TransactionStream {
 public:
  void run(engine::Database& database, const RunOptions& options, unsigned number,
           const ThreadGroup& group) {
    engine::Session session(database, {.acknowledges_later = true});
    session.set("default_transaction_isolation", options.isolation);
    Terminal terminal(session, options.scale, number, options.oltp_threads);
    Stopwatch stopwatch;
    int64_t now = 0;
    while (!group.stopping()) {
      const Transaction transaction = terminal.run_one(kRunStartTime + now / 1000);
      in_flight_.push_back({session.pending_commit(), now, transaction});
      now += stopwatch.lap();
      acknowledge(database.durable_commit(), now);
    }
    while (!in_flight_.empty()) {
      database.await_durable(in_flight_.front().commit);
      now += stopwatch.lap();
      acknowledge(database.durable_commit(), now);
    }
    seconds = static_cast<double>(now) / 1e9;
    rollbacks = terminal.rollbacks();
    retries = terminal.retries();
  }

  std::atomic<uint64_t> completed{0};
  decltype(RunResult::latencies) latencies;
  double seconds = 0;
  uint64_t rollbacks = 0;
  uint64_t retries = 0;

 private:
  struct InFlight {
    uint64_t commit;
    int64_t start;  ///< In nanoseconds, as `now` is.
    Transaction transaction;
  };

  void acknowledge(uint64_t durable, int64_t now) {
    uint64_t count = completed.load(std::memory_order_relaxed);
    for (; !in_flight_.empty() && in_flight_.front().commit <= durable; in_flight_.pop_front()) {
      const InFlight& oldest = in_flight_.front();
      latencies[static_cast<size_t>(oldest.transaction)].add(now - oldest.start);
      ++count;
    }
    completed.store(count, std::memory_order_relaxed);
  }

  std::deque<InFlight> in_flight_;
};

/// One thread's queries, round and round, with a consistency check now and then.
struct QueryStream {
  void run(engine::Database& database, const RunOptions& options, unsigned number,
           const ThreadGroup& group) {
    constexpr size_t kQueriesPerCheck = 8;
    engine::Session session(database);
    session.set("tine.execution", "snapshot");
    session.set("tine.max_staleness", fmt::format("{}ms", options.max_staleness.count()));
    const size_t start = number * queries.size() / options.olap_streams;
    // Every query runs at least once, so that the mean is always over the same set.
    for (size_t count = 0; count < queries.size() ? !group.failed() : !group.stopping(); ++count) {
      const size_t i = (start + count) % queries.size();
      RowCounter counter;
      const Stopwatch stopwatch;
      session.execute(queries[i].text, counter);
      times[i].milliseconds.push_back(stopwatch.milliseconds());
      times[i].rows = counter.rows;
      ++completed;
      if (count % kQueriesPerCheck == 0 && options.oltp_threads > 0) audit.check_next(session);
    }
  }

  const std::vector<EmbeddedFile> queries = embedded_files("ch/queries/");
  std::vector<QueryTimes> times{queries.size()};
  std::atomic<uint64_t> completed{0};
  Auditor audit;
};

class Run {
 public:
  Run(engine::Database& database, const RunOptions& options, Progress& progress)
      : database_(database),
        progress_(progress),
        earlier_forks_(database.fork_pauses().size()),
        transaction_streams_(options.oltp_threads),
        query_streams_(options.olap_streams),
        result_{.options = options} {}

  RunResult execute() {
    engine::Session session(database_);
    session.set("tine.execution", "process");
    const int64_t orders = count_rows(session, "orders"), history = count_rows(session, "history");

    result_.durable = !database_.services().options.data_directory.empty();
    run_streams();
    collect();

    progress_.show("Checking consistency");
    const auto count = [this](Transaction transaction) {
      return static_cast<int64_t>(result_.latencies[static_cast<size_t>(transaction)].count());
    };
    const int64_t entered = count(Transaction::NewOrder) - static_cast<int64_t>(result_.rollbacks);
    result_.audit.check_size(session, "orders", orders + entered);
    result_.audit.check_size(session, "history", history + count(Transaction::Payment));
    session.set("tine.execution", "snapshot");
    result_.audit.check_all(session);
    return std::move(result_);
  }

 private:
  void run_streams() {
    const RunOptions& options = result_.options;
    ThreadGroup group;
    const Stopwatch stopwatch;
    for (unsigned i = 0; i < options.oltp_threads; ++i)
      group.start("ch-oltp", [&, i] { transaction_streams_[i].run(database_, options, i, group); });
    for (unsigned i = 0; i < options.olap_streams; ++i)
      group.start("ch-olap", [&, i] { query_streams_[i].run(database_, options, i, group); });

    constexpr int kSamplesPerSecond = 5;
    result_.timeline.push_back(sample(0));
    for (int tick = 1; stopwatch.seconds() < options.seconds && !group.failed(); ++tick) {
      const double due = std::min(options.seconds, static_cast<double>(tick) / kSamplesPerSecond);
      std::this_thread::sleep_for(std::chrono::duration<double>(due - stopwatch.seconds()));
      const Sample& now = result_.timeline.emplace_back(sample(stopwatch.seconds()));
      if (tick % kSamplesPerSecond != 0) continue;
      progress_.show(fmt::format("{:.0f} of {} s: {:.0f} txn/s, {} queries, {} snapshots",
                                 now.second, options.seconds, now.transactions / now.second,
                                 now.queries, now.forks));
    }
    result_.seconds = stopwatch.seconds();
    if (options.map_vectors) result_.vectors = engine::Session(database_).query(kVectorMap);
    group.stop_and_join();
  }

  Sample sample(double second) const {
    Sample now{.second = second, .forks = database_.fork_pauses().size() - earlier_forks_};
    for (const TransactionStream& stream : transaction_streams_)
      now.transactions += stream.completed.load(std::memory_order_relaxed);
    for (const QueryStream& stream : query_streams_) now.queries += stream.completed;
    for (size_t i = 0; i < now.memory.size(); ++i)
      now.memory[i] = memory_in_use(static_cast<Placement>(i));
    return now;
  }

  void collect() {
    for (const TransactionStream& stream : transaction_streams_) {
      for (size_t i = 0; i < stream.latencies.size(); ++i)
        result_.latencies[i].merge(stream.latencies[i]);
      result_.seconds = std::max(result_.seconds, stream.seconds);
      result_.rollbacks += stream.rollbacks;
      result_.retries += stream.retries;
    }
    for (const QueryStream& stream : query_streams_) {
      result_.queries.resize(stream.times.size());
      for (size_t i = 0; i < stream.times.size(); ++i) {
        QueryTimes& all = result_.queries[i];
        all.name = stream.queries[i].stem();
        all.rows = stream.times[i].rows;
        for (const double time : stream.times[i].milliseconds) all.milliseconds.push_back(time);
      }
      result_.audit.merge(stream.audit);
    }
    const std::vector<double> pauses = database_.fork_pauses();
    result_.fork_pauses.assign(pauses.begin() + earlier_forks_, pauses.end());
  }

  engine::Database& database_;
  Progress& progress_;
  size_t earlier_forks_;
  std::vector<TransactionStream> transaction_streams_;
  std::vector<QueryStream> query_streams_;
  RunResult result_;
};

}  // namespace

uint64_t RunResult::transactions() const {
  uint64_t count = 0;
  for (const LatencyHistogram& histogram : latencies) count += histogram.count();
  return count;
}

uint64_t RunResult::queries_completed() const {
  uint64_t count = 0;
  for (const QueryTimes& query : queries) count += query.milliseconds.size();
  return count;
}

double RunResult::query_geomean_ms() const {
  std::vector<double> medians;
  medians.reserve(queries.size());
  for (const QueryTimes& query : queries) medians.push_back(median(query.milliseconds));
  return geometric_mean(medians);
}

double RunResult::first_query_geomean_ms() const {
  std::vector<double> firsts;
  firsts.reserve(queries.size());
  for (const QueryTimes& query : queries) firsts.push_back(query.milliseconds.front());
  return geometric_mean(firsts);
}

RunResult run(engine::Database& database, const RunOptions& options, Progress& progress) {
  return Run(database, options, progress).execute();
}

}  // namespace tine::bench::ch
