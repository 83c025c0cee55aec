#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "memory/write_cards.hpp"
#include "tests/memory/child.hpp"
#include "tests/memory/smaps.hpp"

namespace tine::test {
namespace {

Block filled_block(Placement placement, size_t size, char byte) {
  if (placement == Placement::Frozen) return Block::frozen_copy_of(std::string(size, byte));
  Block block(placement, size);
  std::memset(block.data(), byte, size);
  WriteCards::mark_range(block.data(), size);
  return block;
}

bool is_filled(const Block& block, char byte) {
  return std::string_view(block.data(), block.size()) == std::string(block.size(), byte);
}

TEST(Block, NeverOverlapsAnotherAndIsRefunded) {
  const size_t before = memory_in_use();
  std::mt19937 random(1);
  {
    std::vector<Block> blocks(100);
    for (int step = 0; step < 3000; ++step) {
      const size_t i = random() % blocks.size();
      ASSERT_TRUE(!blocks[i] || is_filled(blocks[i], static_cast<char>(i)));
      blocks[i] = filled_block(static_cast<Placement>(random() % 5),
                               random() % (1 << random() % 18), static_cast<char>(i));
      if (step % 500 == 0) trim_memory_pools();
    }
  }
  EXPECT_EQ(memory_in_use(), before);
}

TEST(Block, FailsPastTheLimitExceptOnOverdraft) {
  set_memory_limit(memory_in_use() + kPageSize);
  EXPECT_THROW(Block(Placement::Paged, 2 * kPageSize), Error);
  {
    const MemoryOverdraft overdraft;
    EXPECT_TRUE(Block(Placement::Paged, 2 * kPageSize));
  }
  set_memory_limit(SIZE_MAX);
}

TEST(Fork, AChildSeesEachPlacementAsItWasAndLacksThePrivateOnes) {
  for (char round = 1; round <= 3; ++round) {
    const size_t size = round * kHugePageSize + 1000;
    const Block frozen = filled_block(Placement::Frozen, size, round);
    const Block paged = filled_block(Placement::Paged, 3 * kPageSize, round);
    const Block copied = filled_block(Placement::Copied, size, round);
    const Block hidden = filled_block(Placement::Private, size, round);
    const auto check = [&] {
      return smaps_bytes(hidden.data(), "Size") == 0 &&
             is_filled(filled_block(Placement::Query, size, 9), 9) && is_filled(frozen, round) &&
             is_filled(paged, round) && is_filled(copied, round);
    };
    EXPECT_TRUE(holds_in_child(check, [&] {
      std::memset(paged.data(), 0, paged.size());
      std::memset(copied.data(), 0, copied.size());
    }));
  }
}

TEST(Fork, SplitsNoHugePageAndEmptyOnesAreReleased) {
  if (!has_transparent_huge_pages()) GTEST_SKIP() << "this kernel has no transparent huge pages";
  constexpr size_t kSize = 4 * kHugePageSize;
  Block copied = filled_block(Placement::Copied, kSize, 1);
  const Block first = filled_block(Placement::Frozen, 100, 1);
  Block frozen;
  EXPECT_TRUE(holds_in_child([] { return true; },
                             [&] {
                               std::memset(copied.data(), 2, kSize);
                               frozen = filled_block(Placement::Frozen, kSize, 2);
                             }));
  for (Block* block : {&copied, &frozen}) {
    const char* const address = block->data();
    const size_t resident = resident_bytes(address);
    EXPECT_GE(resident, kSize - kHugePageSize);
    EXPECT_EQ(huge_bytes(address), resident);
    *block = {};
    trim_memory_pools();
    EXPECT_LE(resident_bytes(address), resident - kSize / 2);
  }
}

TEST(ForkGate, ClosedShowsNoChangeHalfMade) {
  std::atomic<int> halves = 0;
  std::vector<std::jthread> writers(3);
  for (std::jthread& writer : writers) {
    writer = std::jthread([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        const ForkGate::Pass pass;
        ++halves;
        const ForkGate::Pass nested;
        std::this_thread::yield();
        --halves;
      }
    });
  }
  for (int round = 0; round < 100; ++round) {
    ForkGate::close();
    std::this_thread::yield();
    EXPECT_EQ(halves, 0);
    ForkGate::open();
    std::this_thread::yield();
  }
}

}  // namespace
}  // namespace tine::test
