#include "bench/driver/driver.hpp"

#include <algorithm>
#include <thread>

#include "bench/driver/query_stream.hpp"
#include "bench/driver/transaction_stream.hpp"
#include "engine/services.hpp"
#include "memory/block.hpp"
#include "snapshot/supervisor.hpp"

namespace tine::bench::driver {
namespace {

constexpr std::string_view kVectorMap = R"(
select table_name, round(sum(bytes) over (partition by table_name) / 1000000.0, 2) as size,
       column_name, temperature,
       format('chunk %s: %s, %s, %s bytes', chunk, placement, encoding, bytes)
from tine_vectors join pg_class on relname = table_name
     join pg_attribute on attrelid = pg_class.oid and attname = column_name
where relkind = 'r'
order by size desc, table_name, attnum, chunk)";

class Run {
 public:
  Run(engine::Database& database, const Workload& workload, const RunOptions& options,
      Progress& progress)
      : database_(database),
        workload_(workload),
        progress_(progress),
        transaction_streams_(options.oltp_threads),
        query_streams_(options.olap_streams),
        result_{.title = workload.title,
                .size = workload.size,
                .options = options,
                .durable = !database.services().options.data_directory.empty()} {}

  RunResult execute() {
    engine::Session session(database_);
    session.set("tine.execution", "process");
    workload_.set_up(session);
    std::vector<int64_t> sizes;
    sizes.reserve(workload_.growths.size());
    for (const Growth& growth : workload_.growths)
      sizes.push_back(count_rows(session, growth.table));

    run_streams();
    collect_transactions();
    collect_queries();
    audit(session, sizes);
    if (result_.options.time_at_rest && !result_.queries.empty()) {
      progress_.show("Timing the queries at rest");
      const std::vector<double> times = time_at_rest(database_, workload_);
      for (size_t i = 0; i < times.size(); ++i) result_.queries[i].at_rest_ms = times[i];
    }
    return std::move(result_);
  }

 private:
  void run_streams() {
    const RunOptions& options = result_.options;
    note_earlier_forks();
    RunContext context{database_, workload_, options};
    for (unsigned i = 0; i < options.oltp_threads; ++i)
      context.threads.start("ch-oltp", [&, i] { transaction_streams_[i].run(context, i); });
    for (unsigned i = 0; i < options.olap_streams; ++i)
      context.threads.start("ch-olap", [&, i] { query_streams_[i].run(context, i); });

    if (options.warmup_seconds > 0) warm_up(context);
    warm_at_ = context.warm_at;
    result_.warmup_seconds = static_cast<double>(warm_at_) / 1e9;
    watch(context);
    if (options.map_vectors) result_.vectors = engine::Session(database_).query(kVectorMap);
    context.threads.stop_and_join();
  }

  void note_earlier_forks() {
    earlier_rationed_forks_ = database_.rationed_forks();
    earlier_forks_ = database_.forks();
  }

  void warm_up(RunContext& context) {
    progress_.show("Warming up");
    const auto has_run = [](const QueryStream& stream) {
      return stream.reached_next_stream.load();
    };
    while (!context.threads.failed() && (context.clock.seconds() < context.options.warmup_seconds ||
                                         !std::ranges::all_of(query_streams_, has_run))) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    note_earlier_forks();
    context.warm_at = context.now();
  }

  /// Takes samples until the time is up.
  void watch(const RunContext& context) {
    constexpr int kSamplesPerSecond = 5;
    const double seconds = context.options.seconds;
    const auto elapsed = [&] { return context.clock.seconds() - result_.warmup_seconds; };
    result_.timeline.push_back(sample(0));
    for (int tick = 1; elapsed() < seconds && !context.threads.failed(); ++tick) {
      const double due = std::min(seconds, static_cast<double>(tick) / kSamplesPerSecond);
      std::this_thread::sleep_for(std::chrono::duration<double>(due - elapsed()));
      const Sample& now = result_.timeline.emplace_back(sample(elapsed()));
      if (tick % kSamplesPerSecond != 0) continue;
      progress_.show(fmt::format("{:.0f} of {} s: {:.0f} txn/s, {} queries, {} snapshots",
                                 now.second, seconds, now.transactions / now.second, now.queries,
                                 now.forks));
    }
    result_.seconds = elapsed();
    const uint64_t rationed = database_.rationed_forks() - earlier_rationed_forks_;
    result_.fork_costs = database_.services().snapshots->fork_costs(earlier_forks_);
    for (const snapshot::ForkCosts& costs : result_.fork_costs)
      result_.fork_pauses.push_back(snapshot::in_milliseconds(costs.pause));
    // A fork is known to be rationed before its pause is.
    result_.rationed_forks = std::min(rationed, result_.fork_pauses.size());
  }

  Sample sample(double second) const {
    Sample now{.second = second, .forks = database_.forks() - earlier_forks_};
    for (const TransactionStream& stream : transaction_streams_)
      now.transactions += stream.completed.load(std::memory_order_relaxed);
    for (const QueryStream& stream : query_streams_) now.queries += stream.completed;
    for (size_t i = 0; i < now.memory.size(); ++i)
      now.memory[i] = memory_in_use(static_cast<Placement>(i));
    return now;
  }

  void collect_transactions() {
    for (const Mix::Kind& kind : workload_.mix.kinds()) result_.transactions.push_back({kind.name});
    for (const TransactionStream& stream : transaction_streams_) {
      for (size_t i = 0; i < stream.by_kind.size(); ++i)
        result_.transactions[i].latency.merge(stream.by_kind[i].latency);
      result_.seconds = std::max(result_.seconds, static_cast<double>(stream.end - warm_at_) / 1e9);
      result_.rollbacks += stream.rollbacks;
      result_.retries += stream.retries;
    }
  }

  void collect_queries() {
    if (query_streams_.empty()) return;
    std::vector<QueryRun> runs;
    for (const QueryStream& stream : query_streams_) {
      runs.insert(runs.end(), stream.runs.begin(), stream.runs.end());
      result_.audit.merge(stream.audit);
    }
    std::ranges::sort(runs, {}, &QueryRun::start);
    for (const SqlFile& query : workload_.queries) result_.queries.push_back({query.name});
    for (const QueryRun& run : runs) {
      QueryTimes& times = result_.queries[run.query];
      if (times.first_ms == 0) times.first_ms = run.milliseconds;
      if (run.start < warm_at_) continue;
      times.milliseconds.push_back(run.milliseconds);
      times.rows = run.rows;
      result_.staleness.push_back(staleness_ms(run));
    }
  }

  /// How long before the query's start the oldest commit that it missed was made.
  double staleness_ms(const QueryRun& run) const {
    if (run.first_missed_commit == 0) return 0;
    int64_t made = run.start;
    for (const TransactionStream& stream : transaction_streams_)
      made = std::min(made, stream.commit_times.time_of(run.first_missed_commit));
    return static_cast<double>(run.start - made) / 1e6;
  }

  /// `sizes` are those that the growing tables had before the run.
  void audit(engine::Session& session, const std::vector<int64_t>& sizes) {
    progress_.show("Checking consistency");
    for (size_t i = 0; i < sizes.size(); ++i) {
      const Growth& growth = workload_.growths[i];
      int64_t expected = sizes[i];
      for (const TransactionStream& stream : transaction_streams_)
        expected += static_cast<int64_t>(stream.by_kind[growth.kind].commits_with_warmup);
      result_.audit.check_size(session, growth.table, expected);
    }
    session.set("tine.execution", "snapshot");
    for (const SqlFile& condition : workload_.conditions) result_.audit.check(session, condition);
  }

  engine::Database& database_;
  const Workload& workload_;
  Progress& progress_;
  size_t earlier_forks_ = 0;
  uint64_t earlier_rationed_forks_ = 0;
  int64_t warm_at_ = 0;
  std::vector<TransactionStream> transaction_streams_;
  std::vector<QueryStream> query_streams_;
  RunResult result_;
};

}  // namespace

RunResult run(engine::Database& database, const Workload& workload, const RunOptions& options,
              Progress& progress) {
  return Run(database, workload, options, progress).execute();
}

}  // namespace tine::bench::driver
