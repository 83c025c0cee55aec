#include "observer/backends/page_bits.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "base/error.hpp"
#include "tests/observer/backends/test_pages.hpp"

namespace tine::observer {
namespace {

class PageBitsTest : public testing::TestWithParam<std::string_view> {
 protected:
  void SetUp() override {
    try {
      bits_ = open_page_bits(GetParam());
    } catch (const Error& error) {
      GTEST_SKIP() << error.message;
    }
    ASSERT_TRUE(bits_->watch(pages_.all()));
  }
  void TearDown() override {
    if (bits_) bits_->unwatch(pages_.all());
  }

  TestPages pages_{600};
  std::unique_ptr<PageBits> bits_;
};

TEST_P(PageBitsTest, TellsUntouchedReadAndWrittenPagesApart) {
  for (size_t cycle = 0; cycle < 3; ++cycle) {
    for (size_t page = 0; page < 30; ++page) {
      if ((page + cycle) % 3 > 0) ASSERT_TRUE(pages_.read(page));
      if ((page + cycle) % 3 > 1) pages_.write(page);
    }
    const PageCounts expected[] = {{0, 0}, {bits_->sees_reads() ? 1U : 0U, 0}, {1, 1}};
    for (size_t page = 0; page < 30; ++page)
      EXPECT_EQ(bits_->collect(pages_.one(page)), expected[(page + cycle) % 3]) << page;
    EXPECT_EQ(bits_->collect(pages_.all()), PageCounts{});
  }
}

TEST_P(PageBitsTest, CountsManyScatteredWrites) {
  for (size_t page = 0; page < pages_.count(); page += 2) pages_.write(page);
  EXPECT_EQ(bits_->collect(pages_.all()), (PageCounts{300, 300}));
}

TEST_P(PageBitsTest, IgnoresAChildAndSurvivesTheFork) {
  pages_.write(1);
  ASSERT_TRUE(succeeds_in_child([&] {
    pages_.write(2);
    return pages_.read(3);
  }));
  EXPECT_EQ(bits_->collect(pages_.all()), (PageCounts{1, 1}));
  pages_.write(4);
  EXPECT_EQ(bits_->collect(pages_.all()), (PageCounts{1, 1}));
}

/// ThreadSanitizer deadlocks if one of its own atomic operations takes a page fault's signal.
[[clang::disable_sanitizer_instrumentation]] void increment(int* counter) {
  __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED);
}

TEST_P(PageBitsTest, LosesNoWriteWhileWatchingComesAndGoes) {
  constexpr int kPages = 16, kCycles = 300;
  const auto counter = [&](int page) { return reinterpret_cast<int*>(&pages_.one(page)[8]); };
  std::atomic<int> increments = 0;
  {
    std::jthread writers[2];
    for (std::jthread& writer : writers) {
      writer = std::jthread([&](const std::stop_token& stop) {
        for (int i = 0; !stop.stop_requested(); ++i, ++increments) {
          pages_.read((i + 5) % kPages);
          increment(counter(i % kPages));
        }
      });
    }
    for (int cycle = 0; cycle < kCycles || increments < 1000; ++cycle) {
      bits_->collect(pages_.all());
      bits_->unwatch(pages_.all());
      ASSERT_TRUE(bits_->watch(pages_.all()));
    }
  }
  int total = 0;
  for (int page = 0; page < kPages; ++page) total += *counter(page);
  EXPECT_EQ(total, increments);
}

TEST_P(PageBitsTest, LeavesUnwatchedMemoryFitForSystemCalls) {
  bits_->unwatch(pages_.all());
  EXPECT_NE(getcwd(pages_.one(7).data(), kPageSize), nullptr);
}

INSTANTIATE_TEST_SUITE_P(Backends, PageBitsTest, testing::ValuesIn(kPageBitsNames),
                         [](const auto& name) { return std::string(name.param); });

TEST(MprotectBits, LetsOtherFaultsKill) {
  const auto bits = open_page_bits("mprotect");
  EXPECT_DEATH(
      {
        void* page = mmap(reinterpret_cast<void*>(size_t{1} << 44), kPageSize, PROT_NONE,
                          MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        *static_cast<volatile char*>(page) = 1;
      },
      "");
}

TEST(PageBits, RefusesAnUnknownName) { EXPECT_THROW(open_page_bits("crystal ball"), Error); }

}  // namespace
}  // namespace tine::observer
