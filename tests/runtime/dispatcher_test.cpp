#include "runtime/dispatcher.hpp"

#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <latch>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "runtime/morsel_queue.hpp"

namespace tine::runtime {
namespace {

TEST(MorselQueue, GivesANodeItsOwnMorselsBeforeItSteals) {
  const std::array<uint16_t, 5> nodes{0, 1, 0, 1, 2};
  MorselQueue queue({nodes.size(), nodes});
  std::vector<uint32_t> taken;
  while (const auto morsel = queue.take(1)) taken.push_back(*morsel);
  EXPECT_EQ(taken, (std::vector<uint32_t>{1, 3, 4, 0, 2}));
}

TEST(ParallelDispatcher, RunsTwoMorselsAtOnce) {
  std::latch both_started(2);
  std::array<std::atomic<int>, 2> morsels_by_worker{};
  make_parallel_dispatcher(2)->run({2}, [&](uint32_t worker, uint32_t) {
    ++morsels_by_worker.at(worker);
    both_started.arrive_and_wait();
    return true;
  });
  EXPECT_EQ(morsels_by_worker[0], 1);
  EXPECT_EQ(morsels_by_worker[1], 1);
}

TEST(ParallelDispatcher, GivesEachMorselOfConcurrentQueriesOnce) {
  constexpr uint32_t kWorkers = 3;
  constexpr uint32_t kMorsels = 2000;
  const auto dispatcher = make_parallel_dispatcher(kWorkers);
  const auto query = [&] {
    std::vector<int> runs(kMorsels);
    std::array<std::atomic<bool>, kWorkers> busy{};
    dispatcher->run({kMorsels}, [&](uint32_t worker, uint32_t morsel) {
      EXPECT_FALSE(busy.at(worker).exchange(true));
      ++runs[morsel];
      busy[worker] = false;
      return true;
    });
    EXPECT_EQ(runs, std::vector<int>(kMorsels, 1));
  };
  const std::array<std::jthread, 4> queries{std::jthread(query), std::jthread(query),
                                            std::jthread(query), std::jthread(query)};
}

TEST(ParallelDispatcher, RethrowsTheErrorOfAnyWorker) {
  const auto dispatcher = make_parallel_dispatcher(2);
  for (const uint32_t failing : {0U, 1U}) {
    std::latch both_started(2);
    const auto task = [&](uint32_t worker, uint32_t) {
      both_started.arrive_and_wait();
      if (worker == failing) throw Error(sqlstate::kDivisionByZero, "division by zero");
      return true;
    };
    EXPECT_THROW(dispatcher->run({2}, task), Error);
  }
}

}  // namespace
}  // namespace tine::runtime
