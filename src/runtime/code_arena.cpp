#include "runtime/code_arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/scope_exit.hpp"

namespace tine::runtime {

CodeArena::Allocation& CodeArena::Allocation::operator=(Allocation&& other) noexcept {
  std::swap(arena_, other.arena_);
  std::swap(offset_, other.offset_);
  std::swap(size_, other.size_);
  return *this;
}

CodeArena::Allocation::~Allocation() {
  if (arena_) arena_->release(offset_, size_);
}

CodeArena::CodeArena(size_t capacity) : capacity_(capacity) {
  // Anonymous rather than a memfd, because perf names code only in anonymous memory.
  void* first = ::mmap(nullptr, capacity, PROT_READ | PROT_WRITE,
                       MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (first == MAP_FAILED) throw system_error("map the code arena");
  ScopeExit unmap_first([&] { ::munmap(first, capacity); });
  void* second = ::mremap(first, 0, capacity, MREMAP_MAYMOVE);  // From no bytes: the same again.
  if (second == MAP_FAILED) throw system_error("map the code arena");
  ScopeExit unmap_second([&] { ::munmap(second, capacity); });
  if (::mprotect(second, capacity, PROT_READ | PROT_EXEC) != 0)
    throw system_error("make the code arena executable");

  writable_ = static_cast<char*>(first);
  executable_ = static_cast<char*>(second);
  free_.add(writable_, capacity);
  unmap_first.dismiss();
  unmap_second.dismiss();
}

CodeArena::~CodeArena() {
  ::munmap(writable_, capacity_);
  ::munmap(executable_, capacity_);
}

CodeArena::Allocation CodeArena::allocate(size_t size) {
  size = std::max((size + kAlignment - 1) & ~(kAlignment - 1), kAlignment);
  const std::lock_guard lock(mutex_);
  const char* const memory = free_.take(size);
  if (!memory) throw Error(sqlstate::kOutOfMemory, "out of memory for compiled statements");
  in_use_ += size;

  Allocation block;
  block.arena_ = shared_from_this();
  block.offset_ = memory - writable_;
  block.size_ = size;
  return block;
}

size_t CodeArena::bytes_in_use() const {
  const std::lock_guard lock(mutex_);
  return in_use_;
}

void CodeArena::release(size_t offset, size_t size) {
  const std::lock_guard lock(mutex_);
  in_use_ -= size;
  free_.add(writable_ + offset, size);
}

}  // namespace tine::runtime
