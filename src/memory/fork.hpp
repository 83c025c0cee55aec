#pragma once

#include <cstddef>
#include <cstdint>

namespace tine {

/// The copy of `copied` memory that one child reads.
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
/// Copies write-hot memory to a staging area and locks the arenas. May throw 53200; then nothing
/// is locked and none of the other hooks is due.
ForkImage* prepare_fork();
/// The child's first act, before anything maps memory or starts a thread.
void in_child(ForkImage* image) noexcept;
void after_fork(ForkImage* image) noexcept;
void child_exited(ForkImage* image) noexcept;

size_t copied_bytes(const ForkImage& image);
uint64_t forks_so_far();

namespace detail {
inline bool forked_child = false;
}

/// In a child nothing writes to tables, so readers need no protection from writers.
inline bool is_forked_child() { return detail::forked_child; }

}  // namespace tine
