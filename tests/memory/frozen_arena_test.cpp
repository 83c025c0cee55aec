#include "memory/frozen_arena.hpp"

#include <gtest/gtest.h>

#include <string>

#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "memory/pools.hpp"
#include "tests/memory/child.hpp"
#include "tests/memory/smaps.hpp"

namespace tine::test {
namespace {

bool holds_only(const char* blob, size_t size, char byte) {
  return std::string_view(blob, size).find_first_not_of(byte) == std::string_view::npos;
}

TEST(FrozenArena, ReleasesEmptyPagesAndKeepsTheRestWhetherSharedOrPrivate) {
  constexpr size_t kSize = 3 * kHugePageSize;
  for (bool (*const may_share)() : {+[] { return true; }, +[] { return false; }}) {
    FrozenArena arena(0, may_share);
    const char* const before = arena.store(std::string(1000, 'a'));
    char* const freed = arena.store(std::string(kSize, 'b'));
    const char* const after = arena.store(std::string(1000, 'c'));
    const size_t resident = resident_bytes(freed + kHugePageSize);
    arena.free(freed, FrozenArena::rounded(kSize));
    EXPECT_LE(resident_bytes(freed + kHugePageSize) + 2 * kHugePageSize, resident);
    arena.shed();
    EXPECT_TRUE(holds_only(before, 1000, 'a') && holds_only(after, 1000, 'c'));
    if (may_share()) EXPECT_TRUE(arena.open_page().empty());
  }
}

TEST(FrozenArena, AFreedBlobStaysWholeUntilTheLastChildThatHasItIsGone) {
  constexpr size_t kSize = 4 * kHugePageSize;
  trim_memory_pools();
  const size_t before = memory_in_use();
  Block block = Block::frozen_copy_of(std::string(kSize, 'x'));
  const char* const blob = block.data();
  const auto is_whole = [&] { return holds_only(blob, kSize, 'x'); };
  const auto free_it = [&] {
    block = {};
    shed_memory_pools();
  };
  const size_t resident = resident_bytes(blob + kHugePageSize);
  EXPECT_TRUE(holds_in_child(is_whole, [&] {
    EXPECT_TRUE(holds_in_child(is_whole, free_it));
    shed_memory_pools();
  }));
  trim_memory_pools();
  EXPECT_EQ(memory_in_use(), before);
  EXPECT_LE(resident_bytes(blob + kHugePageSize) + kSize / 2, resident);
}

TEST(FrozenArena, AChildThatDropsABlockTakesNothingFromItsParent) {
  Block block = Block::frozen_copy_of(std::string(4 * kHugePageSize, 'x'));
  EXPECT_TRUE(holds_in_child([&] { return !(block = {}); }, [] {}));
  EXPECT_TRUE(holds_only(block.data(), block.size(), 'x'));
}

}  // namespace
}  // namespace tine::test
