#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "memory/block.hpp"
#include "memory/mapping.hpp"
#include "memory/write_cards.hpp"
#include "tests/memory/child.hpp"

namespace tine::test {
namespace {

void write_marked(char* at, size_t size, char byte) {
  std::memset(at, byte, size);
  WriteCards::mark_range(at, size);
}

/// Blocks of `copied` memory that come, change and go, and what each should hold.
class HotBlocks {
 public:
  void change_at_random() {
    auto& [block, model] = entries_[random_() % entries_.size()];
    const auto byte = static_cast<char>(random_());
    if (!block || random_() % 16 == 0) {
      block = Block(Placement::Copied, 1 + random_() % (1 << random_() % 23));
      write_marked(block.data(), block.size(), byte);
      model.assign(block.size(), byte);
      return;
    }
    const size_t at = random_() % block.size();
    const size_t size = std::min<size_t>(1 + random_() % 16, block.size() - at);
    std::memset(block.data() + at, byte, size);
    WriteCards::mark_value(block.data() + at, size);
    model.replace(at, size, size, byte);
  }

  bool match_model() const {
    return std::ranges::all_of(entries_, [](const auto& entry) {
      return std::string_view(entry.first.data(), entry.first.size()) == entry.second;
    });
  }

 private:
  std::mt19937 random_{3};
  std::vector<std::pair<Block, std::string>> entries_{40};
};

TEST(Staging, AnAreaThatServedEarlierChildrenMissesNoWrite) {
  HotBlocks blocks;
  const auto change = [&] {
    for (int i = 0; i < 150; ++i) blocks.change_at_random();
  };
  const auto check = [&] { return blocks.match_model(); };
  for (int round = 0; round < 12; ++round) {
    change();
    if (round % 5 == 4) trim_memory_pools();
    // A second child beside the first makes two areas take turns.
    EXPECT_TRUE(holds_in_child(check, [&] {
      change();
      EXPECT_TRUE(holds_in_child(check, change)) << round;
    })) << round;
  }
}

TEST(Staging, MissesNoWriteThatRacesTheCopy) {
  constexpr size_t kCounters = size_t{1} << 15;
  const Block block(Placement::Copied, kCounters * sizeof(uint64_t));
  write_marked(block.data(), block.size(), 0);
  uint64_t total = 0;
  const std::jthread writer([&](const std::stop_token& stop) {
    for (std::minstd_rand random(5); !stop.stop_requested();) {
      const ForkGate::Pass pass;
      uint64_t* const counter = block.as<uint64_t>() + random() % kCounters;
      ++*counter;
      WriteCards::mark_value(counter, sizeof *counter);
      ++total;
    }
  });
  const auto adds_up = [&] {
    return std::reduce(block.as<uint64_t>(), block.as<uint64_t>() + kCounters) == total;
  };
  for (int round = 0; round < 50; ++round) ASSERT_TRUE(holds_in_child(adds_up, [] {})) << round;
}

TEST(Staging, CopiesOnlyWhatChangedAndLittleOfItInThePause) {
  trim_memory_pools();
  const Block block(Placement::Copied, 8 * kHugePageSize);
  write_marked(block.data(), block.size(), 1);
  const auto copy_for_a_fork = [&](size_t late_bytes) {
    const ForkImagePointer image = begin_fork();
    write_marked(block.data(), late_bytes, 3);
    prepare_fork(*image);
    after_fork(*image);
    return copied_bytes(*image);
  };
  EXPECT_GE(copy_for_a_fork(0).before_pause, block.size());
  write_marked(block.data() + kHugePageSize, 1, 2);
  const CopiedBytes copied = copy_for_a_fork(1);
  EXPECT_EQ(copied.before_pause, WriteCards::kCardBytes);
  // Where frozen pages are private, the open one is copied too.
  EXPECT_LE(copied.in_pause, has_shared_huge_pages() ? WriteCards::kCardBytes : kHugePageSize);
}

}  // namespace
}  // namespace tine::test
