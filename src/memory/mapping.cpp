#include "memory/mapping.hpp"

#include <sys/mman.h>

#include <cstdint>

#include "base/error.hpp"
#include "memory/block.hpp"

namespace tine {
namespace {

char* map_anonymous(size_t size, int flags) {
  void* address =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  return address == MAP_FAILED ? nullptr : static_cast<char*>(address);
}

char* map_aligned(size_t size) {
  char* const raw = map_anonymous(size + kHugePageSize, MAP_NORESERVE);
  if (!raw) {
    throw Error(sqlstate::kOutOfMemory, "out of memory")
        .with_detail(fmt::format("The kernel refused to map {} MB.", size >> 20));
  }
  const auto address = reinterpret_cast<uintptr_t>(raw);
  const size_t before = round_up(address, kHugePageSize) - address;
  if (before > 0) munmap(raw, before);
  munmap(raw + before + size, kHugePageSize - before);
  return raw + before;
}

}  // namespace

Mapping::Mapping(size_t size, Pages pages) : size_(round_up(size, kHugePageSize)) {
  constexpr int kTwoMegabytePages = MAP_HUGETLB | 21 << MAP_HUGE_SHIFT;
  if (pages == Pages::ReservedHuge) data_ = map_anonymous(size_, kTwoMegabytePages);
  if (data_) return;
  data_ = map_aligned(size_);
  madvise(data_, size_, pages == Pages::Small ? MADV_NOHUGEPAGE : MADV_HUGEPAGE);
}

Mapping::~Mapping() {
  if (data_) munmap(data_, size_);
}

bool set_inherited(char* address, size_t size, bool inherited) {
  return madvise(address, size, inherited ? MADV_DOFORK : MADV_DONTFORK) == 0;
}

void populate_pages(char* address, size_t size) {
  // A page at a time, since the call blocks this process's mmap() and fork().
  for (size_t done = 0; done < size; done += kHugePageSize)
    madvise(address + done, kHugePageSize, MADV_POPULATE_WRITE);
}

void release_pages(char* address, size_t size) { madvise(address, size, MADV_DONTNEED); }

void release_pages_within(std::span<char> range) {
  const auto address = reinterpret_cast<uintptr_t>(range.data());
  const size_t begin = round_up(address, kPageSize);
  const size_t end = round_down(address + range.size(), kPageSize);
  if (begin < end) release_pages(range.data() + (begin - address), end - begin);
}

}  // namespace tine
