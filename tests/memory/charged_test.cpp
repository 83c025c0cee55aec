#include "memory/charged.hpp"

#include <gtest/gtest.h>

#include <cstring>

#include "base/error.hpp"
#include "memory/accounting.hpp"
#include "memory/scratch.hpp"

namespace tine {
namespace {

constexpr size_t kMegabyte = 1 << 20;

/// Leaves 16 MB: what working memory may take beyond a limit of 128 MB that is used up.
class ChargedMemory : public testing::Test {
 protected:
  ChargedMemory() { set_memory_limit(kLimit); }
  ~ChargedMemory() override {
    EXPECT_EQ(charged(), 0U);
    set_memory_limit(SIZE_MAX);
  }

  size_t charged() const { return memory_in_use() - kLimit; }

  static std::string state_thrown_by(auto action) {
    try {
      action();
    } catch (const Error& error) {
      return std::string(error.state.code());
    }
    return "none";
  }

 private:
  static constexpr size_t kLimit = 128 * kMegabyte;
  MemoryCharge ballast_{kLimit - memory_in_use()};
};

TEST_F(ChargedMemory, SmallContainersWorkWhenMemoryIsFull) {
  const MemoryCharge everything(16 * kMegabyte);
  const ChargedString text(100'000, 'x');
  EXPECT_EQ(text.size(), 100'000U);
  EXPECT_EQ(charged(), 16 * kMegabyte);
  EXPECT_EQ(state_thrown_by([] { return ChargedVector<int>(100'000); }), "53200");
}

TEST_F(ChargedMemory, ARefusedStringStaysAsItWas) {
  ChargedString text(10 * kMegabyte, 'x');
  EXPECT_GE(charged(), text.size());
  EXPECT_EQ(state_thrown_by([&] { text += "more"; }), "53200");
  EXPECT_EQ(state_thrown_by([&] { text.reserve(3000 * kMegabyte); }), "54000");
  EXPECT_EQ(text.size(), 10 * kMegabyte);
  clear_and_trim(text);
  EXPECT_EQ(charged(), 0U);
}

TEST_F(ChargedMemory, ResizingChargesOnlyTheDifference) {
  void* memory = std::memcpy(charged_new(5), "kept", 5);
  size_t size = 5;
  for (const size_t next : {10 * kMegabyte, 15 * kMegabyte + 1, 3 * kMegabyte, size_t{100}}) {
    memory = charged_resize(memory, std::exchange(size, next), next);
    static_cast<char*>(memory)[size - 1] = 1;
    EXPECT_EQ(state_thrown_by([&] { charged_resize(memory, size, 17 * kMegabyte); }), "53200");
    EXPECT_EQ(charged(), size);
    EXPECT_STREQ(static_cast<char*>(memory), "kept");
  }
  charged_delete(memory, size);
}

TEST_F(ChargedMemory, AnIdleScratchKeepsNoLargeBlock) {
  Scratch scratch;
  scratch.allocate(kMegabyte / 2);
  EXPECT_GE(charged(), kMegabyte / 2);
  scratch.reset();
  EXPECT_EQ(charged(), 0U);
}

}  // namespace
}  // namespace tine
