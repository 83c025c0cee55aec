#include "runtime/dispatcher.hpp"

#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <chrono>
#include <latch>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "runtime/morsel_queue.hpp"
#include "runtime/parallel_dispatcher.hpp"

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

TEST(ParallelDispatcher, GivesEachMorselOnceWhileItsGrantChanges) {
  constexpr uint32_t kWorkers = 5;
  constexpr uint32_t kMorsels = 300;
  Seat seat;
  Interrupt interrupt;
  const std::jthread scheduler([&](const std::stop_token& stop) {
    for (uint32_t round = 0; !stop.stop_requested(); ++round) {
      seat.granted = round * 7 % (kWorkers + 1);
      interrupt.set_nudged(true);
      seat.ring();
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
  });
  Crew crew(kWorkers, Crew::Pinning::None);
  ParallelDispatcher dispatcher(crew, seat, interrupt);
  for (int step = 0; step < 30; ++step) {
    std::vector<int> runs(kMorsels);
    std::array<std::atomic<bool>, kWorkers> busy{};
    dispatcher.run({kMorsels}, [&](uint32_t worker, uint32_t morsel) {
      EXPECT_FALSE(busy.at(worker).exchange(true));
      if (morsel % 50 == 0) std::this_thread::sleep_for(std::chrono::microseconds(50));
      dispatcher.give_way();
      ++runs[morsel];
      busy[worker] = false;
      return true;
    });
    EXPECT_EQ(runs, std::vector<int>(kMorsels, 1));
  }
}

TEST(ParallelDispatcher, RunsNoMoreThreadsThanItIsGranted) {
  Seat seat;
  seat.granted = 2;
  Interrupt never;
  Crew crew(6, Crew::Pinning::None);
  std::atomic<int> running = 0;
  ParallelDispatcher(crew, seat, never).run({200}, [&](uint32_t, uint32_t) {
    EXPECT_LE(++running, 2);
    std::this_thread::sleep_for(std::chrono::microseconds(50));
    --running;
    return true;
  });
}

TEST(CoreGate, PrefersWorkThatHasBegunToNewMorsels) {
  Seat seat;
  seat.granted = 1;
  Interrupt never;
  CoreGate gate(seat, never);
  gate.resume();
  EXPECT_FALSE(gate.wants_a_core_back());
  std::atomic<bool> has_resumed = false;
  const std::jthread paused([&] {
    gate.resume();
    has_resumed = true;
    gate.leave();
  });
  while (!gate.wants_a_core_back()) std::this_thread::yield();
  gate.leave();
  EXPECT_TRUE(gate.enter_unless([] { return false; }));
  EXPECT_TRUE(has_resumed);
}

TEST(CoreGate, HoldsAThreadWithoutACoreUntilTheQueryIsInterrupted) {
  Seat seat;
  Interrupt interrupt;
  CoreGate gate(seat, interrupt);
  const std::jthread canceller([&] {
    while (!gate.wants_a_core_back()) std::this_thread::yield();
    interrupt.raise(Interrupt::Reason::Canceled);
  });
  gate.resume();
  EXPECT_TRUE(interrupt.raised());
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
