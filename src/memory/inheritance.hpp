#pragma once

#include <cstddef>
#include <cstdint>
#include <map>

namespace tine {

class FrozenArena;

/// A block that the main process is done with, and that children may still read.
struct Bequest {
  size_t size;
  /// Frozen memory is the same pages in every process, so it is freed only after those children.
  /// Null for `paged` memory, of which the kernel keeps the children's copy.
  FrozenArena* arena = nullptr;
  char* blob = nullptr;
};

/// Keeps the block charged for as long as a child forked after its allocation lives.
void leave_to_children(uint32_t forks_before, const Bequest& bequest) noexcept;
size_t frozen_bytes_left_to_children();

/// The blocks that one child is the newest to have. It lives from before the fork until the child
/// has exited, and then passes on to the next older one what that has too.
class Inheritance {
 public:
  explicit Inheritance(uint32_t fork_number);
  Inheritance(const Inheritance&) = delete;
  Inheritance& operator=(const Inheritance&) = delete;
  ~Inheritance();

  size_t paged_bytes() const;
  size_t frozen_bytes() const;

 private:
  friend void leave_to_children(uint32_t forks_before, const Bequest& bequest) noexcept;

  /// Returns false if the child was forked before the block was allocated.
  bool try_take(uint32_t forks_before, const Bequest& bequest);

  const uint32_t fork_number_;
  /// By the number of forks before their allocation, which tells whether an older child has them.
  std::multimap<uint32_t, Bequest> blocks_;
  size_t paged_bytes_ = 0;
  size_t frozen_bytes_ = 0;
};

}  // namespace tine
