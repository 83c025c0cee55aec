#include <fcntl.h>
#include <gtest/gtest.h>
#include <sched.h>
#include <sys/ioctl.h>

#include <atomic>
#include <bitset>
#include <fstream>
#include <string>
#include <thread>

#include "base/file_descriptor.hpp"
#include "kmod/tine_pagebits.h"
#include "tests/observer/backends/test_pages.hpp"

namespace tine::observer {
namespace {

/// More than two page tables' worth, and no multiple of 64.
constexpr size_t kTestPages = 1100;
using Bitmap = std::bitset<kTestPages>;

void move_to_cpu(int cpu) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(cpu, &set);
  ASSERT_EQ(sched_setaffinity(0, sizeof set, &set), 0);
}

size_t swapped_pages() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmSwap:";) continue;
  size_t kibibytes = 0;
  status >> kibibytes;
  return kibibytes * 1024 / kPageSize;
}

Bitmap every(size_t step, size_t first = 0) {
  Bitmap bits;
  for (size_t page = first; page < kTestPages; page += step) bits.set(page);
  return bits;
}

class Module : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(device_);
    ASSERT_EQ(collect(), 0);
  }

  tine_pagebits_request request_for(const void* start, size_t pages = kTestPages) {
    return {.version = TINE_PAGEBITS_VERSION,
            .start = reinterpret_cast<uint64_t>(start),
            .pages = pages,
            .young = reinterpret_cast<uint64_t>(&young_),
            .dirty = reinterpret_cast<uint64_t>(&dirty_)};
  }
  /// These return errno.
  int submit(const tine_pagebits_request& request) const {
    return ioctl(device_.get(), TINE_PAGEBITS_COLLECT, &request) == 0 ? 0 : errno;
  }
  template <class Change>
  int collect(Change change) {
    tine_pagebits_request request = request_for(pages_.all().data());
    change(request);
    return submit(request);
  }
  int collect() { return submit(request_for(pages_.all().data())); }

  void touch(const Bitmap& read, const Bitmap& written) const {
    for (size_t page = 0; page < kTestPages; ++page) {
      if (read[page]) ASSERT_TRUE(pages_.read(page));
      if (written[page]) pages_.write(page);
    }
  }
  void expect_bits(const Bitmap& read, const Bitmap& written) {
    ASSERT_EQ(collect(), 0);
    EXPECT_EQ(young_, read | written);
    EXPECT_EQ(dirty_, written);
  }

  FileDescriptor device_{open("/dev/" TINE_PAGEBITS_NAME, O_RDONLY)};
  TestPages pages_{kTestPages};
  Bitmap young_, dirty_;
};

TEST_F(Module, ReportsAndClearsEachPagesBits) {
  touch(every(3), every(7));
  ASSERT_EQ(collect([](auto& request) { request.flags = TINE_PAGEBITS_KEEP; }), 0);
  EXPECT_EQ(dirty_, every(7));
  expect_bits(every(3), every(7));
  expect_bits({}, {});
}

// The other CPU never sleeps, so nothing but the module's flush empties its TLB.
TEST_F(Module, SeesRepeatedAccessesFromTheOtherCpu) {
  constexpr int kRounds = 20;
  for (const int cpu : {0, 1}) {
    std::atomic<int> turn = 0;
    move_to_cpu(1 - cpu);
    const std::jthread other([&] {
      move_to_cpu(cpu);
      for (int round = 0; round < kRounds; ++round, ++turn) {
        while (turn != 2 * round) continue;
        touch(every(50), every(50, 1));
      }
    });
    for (int round = 0; round < kRounds; ++round, ++turn) {
      while (turn != 2 * round + 1) continue;
      expect_bits(every(50), every(50, 1));
    }
  }
}

TEST_F(Module, KeepsParentAndChildApart) {
  touch(every(3), every(7));
  EXPECT_TRUE(succeeds_in_child([&] {
    collect();
    touch(every(2), every(5));
    return collect() == 0 && dirty_ == every(5);
  }));
  expect_bits(every(3), every(7));
  expect_bits({}, {});
  touch({}, every(11));
  expect_bits({}, every(11));
}

TEST_F(Module, LosesNoDataToSwap) {
  const auto page_out = [&] {
    ASSERT_EQ(madvise(pages_.all().data(), pages_.all().size(), MADV_PAGEOUT), 0);
    std::this_thread::sleep_for(std::chrono::milliseconds(200));  // For the writes to end.
  };
  // A page that comes back keeps its place in swap, and is dropped again if it seems clean.
  page_out();
  ASSERT_GT(swapped_pages(), kTestPages / 2) << "the guest must have swap";
  touch(every(1), {});
  for (size_t page = 0; page < kTestPages; ++page) pages_.one(page)[1] = 'x';
  ASSERT_EQ(collect(), 0);
  page_out();
  for (size_t page = 0; page < kTestPages; ++page) ASSERT_EQ(pages_.one(page)[1], 'x') << page;
}

TEST_F(Module, CallsAbsentPagesUntouchedAndHugePagesWritten) {
  ASSERT_EQ(madvise(pages_.all().data(), pages_.all().size(), MADV_DONTNEED), 0);
  expect_bits({}, {});

  char* huge = static_cast<char*>(mmap(reinterpret_cast<void*>(size_t{1} << 45), kHugePageSize,
                                       PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  ASSERT_EQ(madvise(huge, kHugePageSize, MADV_HUGEPAGE), 0);
  *huge = 1;
  ASSERT_EQ(submit(request_for(huge + kPageSize, 100)), 0);
  EXPECT_EQ(dirty_.count(), 100);
  munmap(huge, kHugePageSize);
}

TEST_F(Module, RefusesBadRequests) {
  EXPECT_EQ(collect([](auto& request) { ++request.version; }), EPROTO);
  EXPECT_EQ(collect([](auto& request) { request.flags = 2; }), EINVAL);
  EXPECT_EQ(collect([](auto& request) { ++request.start; }), EINVAL);
  EXPECT_EQ(collect([](auto& request) { request.start = -kPageSize; }), EINVAL);
  EXPECT_EQ(collect([](auto& request) { request.pages = TINE_PAGEBITS_MAX_PAGES + 1; }), EINVAL);
  EXPECT_EQ(collect([](auto& request) { request.pages = ~0ULL; }), EINVAL);
  EXPECT_EQ(collect([](auto& request) { request.young = 0; }), EFAULT);
  EXPECT_EQ(collect([](auto& request) { request.dirty = ~0ULL - 7; }), EFAULT);
  EXPECT_EQ(ioctl(device_.get(), TINE_PAGEBITS_COLLECT, nullptr), -1);
  EXPECT_EQ(errno, EFAULT);
  EXPECT_EQ(ioctl(device_.get(), TINE_PAGEBITS_COLLECT + 1, nullptr), -1);
  EXPECT_EQ(errno, ENOTTY);
}

TEST_F(Module, RefusesHolesAndMemoryThatIsNotPrivateAndAnonymous) {
  char* middle = pages_.one(700).data();
  const FileDescriptor file(open("/proc/self/exe", O_RDONLY));
  ASSERT_EQ(mmap(middle, kPageSize, PROT_READ, MAP_FIXED | MAP_PRIVATE, file.get(), 0), middle);
  EXPECT_EQ(collect(), EINVAL);
  ASSERT_EQ(mmap(middle, kPageSize, PROT_READ, MAP_FIXED | MAP_SHARED | MAP_ANONYMOUS, -1, 0),
            middle);
  EXPECT_EQ(collect(), EINVAL);
  ASSERT_EQ(munmap(middle, kPageSize), 0);
  EXPECT_EQ(collect(), ENOMEM);
}

}  // namespace
}  // namespace tine::observer
