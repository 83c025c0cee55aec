#include "memory/mapping.hpp"

#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdint>
#include <cstring>

#include "base/error.hpp"
#include "memory/block.hpp"
#include "memory/numa.hpp"

namespace tine {
namespace {

char* map_anonymous(size_t size, int flags, char* at = nullptr) {
  void* address = mmap(at, size, PROT_READ | PROT_WRITE, MAP_ANONYMOUS | flags, -1, 0);
  return address == MAP_FAILED ? nullptr : static_cast<char*>(address);
}

Error mapping_refused(size_t size) {
  return Error(sqlstate::kOutOfMemory, "out of memory")
      .with_detail(fmt::format("The kernel refused to map {} MB.", size >> 20));
}

/// Has the kernel write to the page, which makes an error of what would be a SIGBUS for us.
/// MADV_POPULATE_WRITE would do the same, but only from Linux 5.14.
bool try_touching(char* page) {
  if (syscall(SYS_getcpu, page, nullptr, nullptr) != 0) return false;
  std::memset(page, 0, sizeof(unsigned));
  return true;
}

/// Returns the errno.
int touch_and_collapse(char* page) {
  constexpr int kCollapse = 25;  // MADV_COLLAPSE, which older headers lack.
  *static_cast<volatile char*>(page) = 0;
  return madvise(page, kHugePageSize, kCollapse) == 0 ? 0 : errno;
}

char* map_aligned(size_t size) {
  char* const raw = map_anonymous(size + kHugePageSize, MAP_PRIVATE | MAP_NORESERVE);
  if (!raw) throw mapping_refused(size);
  const auto address = reinterpret_cast<uintptr_t>(raw);
  const size_t before = round_up(address, kHugePageSize) - address;
  if (before > 0) munmap(raw, before);
  munmap(raw + before + size, kHugePageSize - before);
  return raw + before;
}

}  // namespace

Mapping::Mapping(size_t size, Pages pages) : size_(round_up(size, kHugePageSize)) {
  data_ = map_aligned(size_);
  if (pages == Pages::Shared &&
      !map_anonymous(size_, MAP_SHARED | MAP_NORESERVE | MAP_FIXED, data_)) {
    munmap(data_, size_);
    throw mapping_refused(size_);
  }
  madvise(data_, size_, pages == Pages::Small ? MADV_NOHUGEPAGE : MADV_HUGEPAGE);
}

Mapping Mapping::reserved(size_t size, int node) {
  constexpr int kTwoMegabytePages = MAP_HUGETLB | 21 << MAP_HUGE_SHIFT;
  Mapping mapping;
  mapping.size_ = round_up(size, kHugePageSize);
  mapping.data_ = map_anonymous(mapping.size_, MAP_SHARED | kTwoMegabytePages);
  if (!mapping.data_) return {};
  prefer_numa_node(mapping.data_, mapping.size_, node);
  // mmap() only asks the pool. A control group's limit or a cpuset refuses a page at its first
  // touch.
  for (size_t done = 0; done < mapping.size_; done += kHugePageSize)
    if (!try_touching(mapping.data_ + done)) return {};
  return mapping;
}

void Mapping::truncate(size_t size) {
  if (size < size_) munmap(data_ + size, std::exchange(size_, size) - size);
}

bool Mapping::move_over(char* target) const {
  return mremap(data_, size_, size_, MREMAP_MAYMOVE | MREMAP_FIXED, target) != MAP_FAILED;
}

Mapping::~Mapping() {
  if (data_) munmap(data_, size_);
}

void* map_buffer(size_t size) {
  char* const buffer = map_aligned(round_up(size, kPageSize));
  madvise(buffer, size, MADV_HUGEPAGE);
  return buffer;
}

void* remap_buffer(void* buffer, size_t old_size, size_t new_size) {
  void* const moved = mremap(buffer, old_size, new_size, MREMAP_MAYMOVE);
  if (moved == MAP_FAILED) throw mapping_refused(new_size);
  return moved;
}

void unmap_buffer(void* buffer, size_t size) noexcept { munmap(buffer, size); }

bool set_inherited(char* address, size_t size, bool inherited) {
  return madvise(address, size, inherited ? MADV_DOFORK : MADV_DONTFORK) == 0;
}

void populate_pages(char* address, size_t size) {
  // A page at a time, since the call blocks this process's mmap() and fork().
  for (size_t done = 0; done < size; done += kHugePageSize)
    madvise(address + done, kHugePageSize, MADV_POPULATE_WRITE);
}

void release_pages(char* address, size_t size) { madvise(address, size, MADV_DONTNEED); }

void release_shared_pages(char* address, size_t size) { madvise(address, size, MADV_REMOVE); }

std::span<char> whole_pages_within(std::span<char> range) {
  const auto address = reinterpret_cast<uintptr_t>(range.data());
  const size_t begin = round_up(address, kPageSize);
  const size_t end = round_down(address + range.size(), kPageSize);
  return begin < end ? range.subspan(begin - address, end - begin) : range.first(0);
}

void make_huge_page(char* address) {
  constexpr int kAttempts = 3;
  for (int i = 0; i < kAttempts && touch_and_collapse(address) == EAGAIN; ++i) {
  }
}

bool has_shared_huge_pages() {
  // Not a guarded static, whose guard a child could inherit locked.
  static constinit std::atomic<int> verdict{-1};
  if (verdict < 0) {
    const Mapping probe(kHugePageSize, Mapping::Pages::Shared);
    // Other errors say that no huge page is free just now.
    verdict = touch_and_collapse(probe.data()) != EINVAL;
  }
  return verdict != 0;
}

}  // namespace tine
