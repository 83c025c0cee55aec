#pragma once

#include <cstddef>
#include <cstdint>

namespace tine {

/// The copy of `copied` memory that one child reads, and what else it costs.
struct ForkImage;

// What placements need around fork(), all on the forking thread:
//
//     ForkGate::close();
//     ForkImage* image = prepare_fork();
//     if (fork() == 0) { in_child(image); ... _exit(0); }
//     after_fork(image);
//     ForkGate::open();
//     ... once the child is reaped, or if fork() failed, on any thread: child_exited(image);

/// Optional, before closing the gate: faults in the staging area, which shortens the pause.
void warm_up_fork();
/// Copies write-hot memory to a staging area or, if the limit leaves no room for that, lets the
/// child share it. Locks the arenas. If it throws, nothing is locked and no other hook is due.
ForkImage* prepare_fork();
/// The child's first act, before anything maps memory or starts a thread.
void in_child(ForkImage* image) noexcept;
void after_fork(ForkImage* image) noexcept;
void child_exited(ForkImage* image) noexcept;

size_t copied_bytes(const ForkImage& image);
uint64_t forks_so_far();

/// What is charged for a child.
struct ChildMemory {
  size_t total() const { return image + inherited + own; }

  size_t image = 0;
  size_t inherited = 0;  ///< Blocks that the main process has freed since.
  size_t own = 0;
};
ChildMemory memory_of_child(const ForkImage& image);

/// Keeps a freed block charged for as long as a child forked after its allocation lives.
void leave_to_children(uint32_t forks_before, size_t bytes) noexcept;

namespace detail {
inline bool forked_child = false;
}

/// In a child nothing writes to tables, so readers need no protection from writers.
inline bool is_forked_child() { return detail::forked_child; }

}  // namespace tine
