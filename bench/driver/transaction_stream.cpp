#include "bench/driver/transaction_stream.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "bench/driver/schedule.hpp"

namespace tine::bench::driver {

void TransactionStream::run(const RunContext& context, unsigned number) {
  context_ = &context;
  by_kind.resize(context.workload.mix.kinds().size());
  engine::Session session(context.database, {.acknowledges_later = true});
  session.set("default_transaction_isolation", context.options.isolation);
  context.workload.set_up(session);
  const auto terminal = context.workload.terminal(session, number, context.options.oltp_threads);

  if (context.options.rate > 0) {
    run_paced(*terminal, session, number);
  } else {
    for (int64_t now = context.now(); !context.threads.stopping();)
      now = run_one(*terminal, session, now);
  }
  while (!in_flight_.empty()) {
    context.database.await_durable(in_flight_.front().commit);
    acknowledge(context.now());
  }
}

void TransactionStream::run_paced(Terminal& terminal, const engine::Session& session,
                                  unsigned number) {
  // Short enough to notice the end of the run, and a commit's arrival on disk.
  constexpr int64_t kLongestSleep = 10'000'000, kLongestSleepInFlight = 100'000;
  int64_t now = context_->now(), woken = now;
  Schedule schedule(context_->options.rate, number, context_->options.oltp_threads, now);
  for (bool warm = context_->counts(now); !context_->threads.stopping();) {
    if (!warm && context_->counts(now)) {
      warm = true;
      schedule.restart(now);
    }
    if (now < schedule.due()) {
      const int64_t longest = in_flight_.empty() ? kLongestSleep : kLongestSleepInFlight;
      std::this_thread::sleep_for(
          std::chrono::nanoseconds(std::min(schedule.due() - now, longest)));
      now = woken = context_->now();
      acknowledge(now);
    } else {
      // Waiting behind other transactions is latency; a timer that fires late is not.
      now = run_one(terminal, session, std::max(schedule.due(), woken));
      schedule.advance();
    }
  }
}

int64_t TransactionStream::run_one(Terminal& terminal, const engine::Session& session,
                                   int64_t start) {
  const uint64_t earlier_retries = terminal.retries();
  const Outcome outcome = terminal.run_one(start / 1000);
  if (context_->counts(start)) retries += terminal.retries() - earlier_retries;
  const uint64_t commit = session.pending_commit();
  const int64_t now = context_->now();
  if (context_->options.olap_streams > 0) commit_times.note(commit, now);
  in_flight_.push_back({commit, start, outcome});
  acknowledge(now);
  return now;
}

void TransactionStream::acknowledge(int64_t now) {
  const uint64_t durable = context_->database.durable_commit();
  uint64_t count = completed.load(std::memory_order_relaxed);
  for (; !in_flight_.empty() && in_flight_.front().commit <= durable; in_flight_.pop_front()) {
    const auto& [commit, start, outcome] = in_flight_.front();
    Tally& tally = by_kind[outcome.kind];
    tally.commits_with_warmup += outcome.rolled_back ? 0 : 1;
    if (!context_->counts(start)) continue;
    tally.latency.add(now - start);
    rollbacks += outcome.rolled_back ? 1 : 0;
    end = now;
    ++count;
  }
  completed.store(count, std::memory_order_relaxed);
}

}  // namespace tine::bench::driver
