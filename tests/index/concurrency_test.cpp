#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <thread>

#include "index/art.hpp"
#include "index/epoch.hpp"
#include "tests/index/support.hpp"

namespace tine::index {
namespace {

constexpr int kWriters = 3;

/// Keys in the order of their numbers, in clusters, so that nodes split and merge all the time.
std::string clustered_key(uint64_t number) {
  return integer_key(static_cast<int64_t>(number / 60 << 40 | number / 3 % 20 << 16 | number % 3));
}

TEST(ArtConcurrency, ReadersSeeEveryStableEntryWhileWritersChurn) {
  constexpr uint64_t kNumbers = 1200, kStableEvery = 40;
  Art tree;
  std::vector<uint64_t> stable;
  for (uint64_t number = 0; number < kNumbers; number += kStableEvery) {
    tree.insert(clustered_key(number), number);
    stable.push_back(number);
  }

  std::atomic<int> running = kWriters;
  std::vector<std::map<uint64_t, std::string>> models(kWriters);
  std::vector<std::jthread> writers;
  writers.reserve(kWriters);
  for (int writer = 0; writer < kWriters; ++writer) {
    writers.emplace_back([&, writer] {
      std::mt19937_64 random(writer);
      const EpochGuard guard;
      for (int step = 0; step < 100'000; ++step) {
        const uint64_t number = random() % (kNumbers / kWriters) * kWriters + writer;
        if (number % kStableEvery == 0) continue;
        const std::string key = clustered_key(number);
        if (models[writer].erase(number)) {
          EXPECT_TRUE(tree.erase(key, number));
        } else if (step / 5000 % 2 == 0) {
          EXPECT_EQ(tree.insert(key, number), Art::Inserted::Alone);
          models[writer][number] = key;
        }
      }
      --running;
    });
  }

  for (bool backward = false; running > 0; backward = !backward) {
    auto seen = list(tree, {}, {}, backward ? Direction::Backward : Direction::Forward);
    if (backward) std::ranges::reverse(seen);
    ASSERT_EQ(std::ranges::adjacent_find(seen, std::greater_equal()), seen.end());
    ASSERT_TRUE(std::ranges::includes(seen, stable));
    for (const uint64_t number : stable) ASSERT_EQ(tree.find(clustered_key(number)), number);
  }
  writers.clear();

  for (const auto& model : models) {
    for (const auto& entry : model) stable.push_back(entry.first);
  }
  std::ranges::sort(stable);
  EXPECT_EQ(list(tree), stable);
}

TEST(ArtConcurrency, ExactlyOneOfRacingInsertsIsAlone) {
  constexpr uint64_t kKeys = 50'000;
  Art tree;
  std::atomic<uint64_t> tickets = 0;
  std::vector<std::atomic<int>> alone(kKeys);
  {
    std::vector<std::jthread> writers(kWriters);
    for (auto& writer : writers) {
      writer = std::jthread([&] {
        for (uint64_t ticket = 0; (ticket = tickets++) < kKeys * kWriters;) {
          if (tree.insert(clustered_key(ticket / kWriters), ticket) == Art::Inserted::Alone)
            ++alone[ticket / kWriters];
        }
      });
    }
  }
  EXPECT_EQ(std::ranges::count_if(alone, [](const auto& count) { return count == 1; }), kKeys);
  EXPECT_EQ(tree.statistics().entries, kKeys * kWriters);
}

}  // namespace
}  // namespace tine::index
