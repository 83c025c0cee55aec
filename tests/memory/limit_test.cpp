#include <gtest/gtest.h>

#include <chrono>
#include <cstring>
#include <latch>
#include <string>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "memory/charged.hpp"
#include "tests/memory/child.hpp"

namespace tine {
namespace {

constexpr size_t kMiB = size_t{1} << 20;

bool fits(Placement placement, size_t megabytes) {
  try {
    const Block block(placement, megabytes * kMiB);
    return true;
  } catch (const Error&) {
    return false;
  }
}

class Limit : public testing::Test {
 protected:
  Limit() {
    trim_memory_pools();
    set_memory_limit(memory_in_use() + 64 * kMiB);
  }
  ~Limit() override { set_memory_limit(SIZE_MAX); }
};

TEST_F(Limit, LeavesAFullDatabaseRoomToWorkAndMoreToDelete) {
  const Block data(Placement::Copied, 64 * kMiB);
  EXPECT_FALSE(fits(Placement::Copied, 1));
  EXPECT_TRUE(fits(Placement::Query, 3));
  EXPECT_FALSE(fits(Placement::Query, 16));
  const MemoryReserve reserve;
  EXPECT_TRUE(fits(Placement::Copied, 32));
  EXPECT_FALSE(fits(Placement::Copied, 64));
}

TEST_F(Limit, AQueryWaitsForALoanToBeRepaid) {
  const Block data(Placement::Copied, 64 * kMiB);
  std::latch borrowed(1);
  const std::jthread freezer([&] {
    const MemoryLoan loan;
    const MemoryCharge scratch(32 * kMiB, 0);
    borrowed.count_down();
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  });
  borrowed.wait();
  EXPECT_TRUE(fits(Placement::Query, 3));
}

TEST_F(Limit, ALoanThatLastsDoesNotBlockAQueryForever) {
  const Block data(Placement::Copied, 64 * kMiB);
  const MemoryLoan loan;
  const MemoryCharge scratch(32 * kMiB, 0);
  std::jthread([] { EXPECT_FALSE(fits(Placement::Query, 3)); }).join();
}

TEST_F(Limit, HoldsForAChildAndItsParentTogether) {
  Block taken_after_the_fork;
  EXPECT_TRUE(
      test::holds_in_child([] { return fits(Placement::Query, 16) && !fits(Placement::Query, 40); },
                           [&] { taken_after_the_fork = Block(Placement::Private, 40 * kMiB); }));
}

TEST_F(Limit, ForgetsTheChargesOfAChildThatHasExited) {
  const size_t before = memory_in_use();
  EXPECT_TRUE(test::holds_in_child(
      [] {
        charge_memory(32 * kMiB);
        return true;
      },
      [] {}));
  trim_memory_pools();
  EXPECT_EQ(memory_in_use(), before);
}

TEST_F(Limit, CountsAFreedBlockForAsLongAsAChildHasIt) {
  Block inherited = Block::frozen_copy_of(std::string(40 * kMiB, 'x'));
  const auto free_blocks = [&] {
    EXPECT_TRUE(fits(Placement::Paged, 16));
    EXPECT_TRUE(fits(Placement::Paged, 16)) << "the child never had the first";
    inherited = {};
    EXPECT_FALSE(fits(Placement::Paged, 40));
  };
  EXPECT_TRUE(test::holds_in_child([] { return true; }, free_blocks));
  EXPECT_TRUE(fits(Placement::Paged, 40));
}

TEST_F(Limit, WhatAChildKeepsLeavesQueriesTheirMargin) {
  Block replaced(Placement::Paged, 60 * kMiB);
  const auto replace_and_query = [&] {
    replaced = {};
    {
      const MemoryLoan freezing;
      replaced = Block(Placement::Paged, 30 * kMiB);
    }
    EXPECT_FALSE(fits(Placement::Copied, 1));
    for (int query = 0; query < 3; ++query) {
      const Block first(Placement::Query, 8 * kMiB);
      EXPECT_TRUE(fits(Placement::Query, 2));
      EXPECT_FALSE(fits(Placement::Query, 8)) << "all share one margin";
    }
  };
  EXPECT_TRUE(test::holds_in_child([] { return !fits(Placement::Query, 2); }, replace_and_query));
}

TEST_F(Limit, AForkWithoutRoomForItsCopyStillFreezesTheMoment) {
  const Block hot(Placement::Copied, 60 * kMiB);
  std::memset(hot.data(), 1, hot.size());
  const auto overwrite = [&] {
    EXPECT_LE(memory_in_use(), memory_limit());
    std::memset(hot.data(), 2, hot.size());
  };
  EXPECT_TRUE(test::holds_in_child(
      [&] { return hot.data()[0] == 1 && hot.data()[hot.size() - 1] == 1; }, overwrite));
}

}  // namespace
}  // namespace tine
