#include "memory/mapping.hpp"

#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>

#include "base/error.hpp"
#include "memory/block.hpp"
#include "memory/numa.hpp"

namespace tine {
namespace {

char* map_anonymous(size_t size, int flags) {
  void* address =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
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

/// mmap() only asks the pool. A control group's limit or a cpuset refuses a page at its first
/// touch.
char* map_reserved(size_t size, int node) {
  constexpr int kTwoMegabytePages = MAP_HUGETLB | 21 << MAP_HUGE_SHIFT;
  char* const data = map_anonymous(size, kTwoMegabytePages);
  if (!data) return nullptr;
  prefer_numa_node(data, size, node);
  for (size_t done = 0; done < size; done += kHugePageSize) {
    if (try_touching(data + done)) continue;
    munmap(data, size);
    return nullptr;
  }
  return data;
}

char* map_aligned(size_t size) {
  char* const raw = map_anonymous(size + kHugePageSize, MAP_NORESERVE);
  if (!raw) throw mapping_refused(size);
  const auto address = reinterpret_cast<uintptr_t>(raw);
  const size_t before = round_up(address, kHugePageSize) - address;
  if (before > 0) munmap(raw, before);
  munmap(raw + before + size, kHugePageSize - before);
  return raw + before;
}

}  // namespace

Mapping::Mapping(size_t size, Pages pages, int node) : size_(round_up(size, kHugePageSize)) {
  if (pages == Pages::ReservedHuge) data_ = map_reserved(size_, node);
  if (data_) return;
  data_ = map_aligned(size_);
  madvise(data_, size_, pages == Pages::Small ? MADV_NOHUGEPAGE : MADV_HUGEPAGE);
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

void release_pages_within(std::span<char> range) {
  const auto address = reinterpret_cast<uintptr_t>(range.data());
  const size_t begin = round_up(address, kPageSize);
  const size_t end = round_down(address + range.size(), kPageSize);
  if (begin < end) release_pages(range.data() + (begin - address), end - begin);
}

}  // namespace tine
