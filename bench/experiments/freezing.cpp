#include "bench/ch/load.hpp"
#include "bench/ch/terminal.hpp"
#include "bench/common/statistics.hpp"
#include "bench/common/stopwatch.hpp"
#include "bench/common/thread_group.hpp"
#include "bench/experiments/experiment.hpp"

namespace tine::bench {
namespace {

ch::Scale freezing_scale(const Laboratory& laboratory) {
  return {.warehouses = static_cast<unsigned>(laboratory.scaled(4))};
}

/// Transactions per second on one thread while `meanwhile` runs on another.
double rate_during(ch::Terminal& terminal, FunctionRef<void()> meanwhile) {
  uint64_t count = 0;
  ThreadGroup group;
  const Stopwatch stopwatch;
  group.start("ch-oltp", [&] {
    for (; !group.stopping(); ++count) terminal.run_one(static_cast<int64_t>(count));
  });
  meanwhile();
  group.stop_and_join();
  return static_cast<double>(count) / stopwatch.seconds();
}

double rate_for(ch::Terminal& terminal, double seconds) {
  return rate_during(terminal,
                     [&] { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); });
}

/// As in the paper: all that has piled up is frozen at once.
void measure_burst(Laboratory& laboratory) {
  engine::Database database(laboratory.without_observer());
  ch::load(database, freezing_scale(laboratory), laboratory.progress);
  engine::Session session(database), freezer(database);
  ch::Terminal terminal(session, freezing_scale(laboratory), 0, 1);
  laboratory.progress.show("Running transactions, and freezing on demand");
  rate_for(terminal, 2 * laboratory.scale);

  std::vector<double> before, during, durations;
  for (int round = 0; round < 5; ++round) {
    before.push_back(rate_for(terminal, 2 * laboratory.scale));
    during.push_back(rate_during(terminal, [&] {
      durations.push_back(
          median_milliseconds(1, [&] { freezer.query("vacuum freeze order_line, history"); }));
    }));
  }
  laboratory.results.push_back({"between freezes", median(before), "txn/s"});
  laboratory.results.push_back({"during VACUUM FREEZE", median(during), "txn/s"});
  laboratory.results.push_back({"which takes", median(durations), "ms"});
  laboratory.results.push_back(
      {"loss while it runs", 100 * (1 - median(during) / median(before)), "%", "12.9%"});
}

double steady_rate(Laboratory& laboratory, const engine::DatabaseOptions& options) {
  engine::Database database(options);
  ch::load(database, freezing_scale(laboratory), laboratory.progress);
  engine::Session session(database);
  ch::Terminal terminal(session, freezing_scale(laboratory), 0, 1);
  laboratory.progress.show(fmt::format("Running transactions with observer {}", options.observer));
  rate_for(terminal, 3 * laboratory.scale);
  return rate_for(terminal, 10 * laboratory.scale);
}

}  // namespace

void run_freezing(Laboratory& laboratory) {
  measure_burst(laboratory);
  const double unobserved = steady_rate(laboratory, laboratory.without_observer());
  const double observed = steady_rate(laboratory, laboratory.database);
  laboratory.results.push_back({"nothing observed or frozen", unobserved, "txn/s"});
  laboratory.results.push_back({"freezing in the background", observed, "txn/s"});
  laboratory.results.push_back({"loss", 100 * (1 - observed / unobserved), "%"});
}

}  // namespace tine::bench
