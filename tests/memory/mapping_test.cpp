#include "memory/mapping.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "base/file_descriptor.hpp"
#include "memory/block.hpp"

namespace {

/// While it is open, reserved huge pages come from this file. Past its end, a touch raises SIGBUS.
tine::FileDescriptor mock_huge_page_pool;

}  // namespace

extern "C" void* __real_mmap(void*, size_t, int, int, int, off_t);
extern "C" void* __wrap_mmap(void* at, size_t size, int access, int flags, int file, off_t offset) {
  if ((flags & MAP_HUGETLB) != 0 && mock_huge_page_pool)
    return __real_mmap(at, size, access, MAP_SHARED, mock_huge_page_pool.get(), 0);
  return __real_mmap(at, size, access, flags, file, offset);
}

namespace tine {
namespace {

/// Maps and fills four huge pages, and tells whether the pool gave them.
bool uses_pool_of(size_t touchable_pages) {
  mock_huge_page_pool.reset(memfd_create("pool", 0));
  EXPECT_EQ(ftruncate(mock_huge_page_pool.get(), touchable_pages * kHugePageSize), 0);
  if (const Mapping mapping = Mapping::reserved(4 * kHugePageSize, 0); mapping.data()) {
    EXPECT_EQ(std::count(mapping.data(), mapping.data() + kPageSize, 0), ptrdiff_t{kPageSize});
    std::fill_n(mapping.data(), mapping.size(), 'x');
  }
  char first = 0;
  const bool used = read(mock_huge_page_pool.get(), &first, 1) == 1 && first == 'x';
  mock_huge_page_pool = {};
  return used;
}

TEST(Mapping, ReservedPagesAreUsedOnlyIfAllCanBeTouched) {
  EXPECT_TRUE(uses_pool_of(4));
  EXPECT_FALSE(uses_pool_of(3));
  EXPECT_FALSE(uses_pool_of(0));
}

}  // namespace
}  // namespace tine
