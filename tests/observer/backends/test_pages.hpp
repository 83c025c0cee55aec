#pragma once

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <span>

#include "memory/block.hpp"

namespace tine::observer {

/// Private anonymous small pages, each written once with its number's low byte.
class TestPages {
 public:
  explicit TestPages(size_t count)
      : bytes_(static_cast<char*>(mmap(nullptr, count * kPageSize, PROT_READ | PROT_WRITE,
                                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)),
               count * kPageSize) {
    madvise(bytes_.data(), bytes_.size(), MADV_NOHUGEPAGE);
    for (size_t page = 0; page < count; ++page) write(page);
  }
  TestPages(const TestPages&) = delete;
  TestPages& operator=(const TestPages&) = delete;
  ~TestPages() { munmap(bytes_.data(), bytes_.size()); }

  size_t count() const { return bytes_.size() / kPageSize; }
  std::span<char> all() const { return bytes_; }
  std::span<char> one(size_t page) const { return bytes_.subspan(page * kPageSize, kPageSize); }

  void write(size_t page) const { first_byte(page) = static_cast<char>(page); }
  /// Whether the page still holds what write() put there.
  bool read(size_t page) const { return first_byte(page) == static_cast<char>(page); }

 private:
  volatile char& first_byte(size_t page) const { return bytes_[page * kPageSize]; }

  std::span<char> bytes_;
};

/// Whether `action` returns true in a forked child.
template <class Action>
bool succeeds_in_child(Action action) {
  const pid_t child = fork();
  if (child == 0) _exit(action() ? 0 : 1);
  int status = -1;
  return waitpid(child, &status, 0) == child && status == 0;
}

}  // namespace tine::observer
