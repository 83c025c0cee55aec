#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace tine {

/// The memory that is made ready for one child, and what else is charged for it.
struct ForkImage;

/// Keeps what will serve a later child. The child, if there was one, must have exited.
struct ForkImageDeleter {
  void operator()(ForkImage* image) const noexcept;
};
using ForkImagePointer = std::unique_ptr<ForkImage, ForkImageDeleter>;

/// For how many calls of tend_memory_pools() an image is kept unused.
inline constexpr unsigned kStagingPatience = 100;

// What placements need around fork(), all on the forking thread:
//
//     ForkImagePointer image = begin_fork();
//     ForkGate::close();
//     prepare_fork(*image);
//     if (fork() == 0) { in_child(*image); ... _exit(0); }
//     after_fork(*image);
//     ForkGate::open();

/// While transactions run: copies `copied` memory to a staging area, until that is nearly up to
/// date. If the limit leaves no room for the copy, the child will share that memory instead.
ForkImagePointer begin_fork();
/// Copies the rest, and locks the arenas. If it throws, nothing is locked and no other hook is due.
void prepare_fork(ForkImage& image);
/// The child's first act, before anything maps memory or starts a thread.
void in_child(ForkImage& image) noexcept;
void after_fork(ForkImage& image) noexcept;

struct CopiedBytes {
  size_t before_pause = 0;
  size_t in_pause = 0;
};
CopiedBytes copied_bytes(const ForkImage& image);
uint64_t forks_so_far();

/// What is charged for a child.
struct ChildMemory {
  /// Blocks that the main process has freed since the fork.
  size_t inherited() const { return paged + frozen; }
  size_t total() const { return image + inherited() + own; }

  size_t image = 0;
  size_t paged = 0;
  size_t frozen = 0;
  size_t own = 0;
};
ChildMemory memory_of_child(const ForkImage& image);

namespace detail {
inline bool forked_child = false;
}

/// In a child nothing writes to tables, so readers need no protection from writers.
inline bool is_forked_child() { return detail::forked_child; }

}  // namespace tine
