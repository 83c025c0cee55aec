#pragma once

#include <cstddef>

// Memory that was freed, and so refunded, stays resident in the pools and in malloc, because
// faulting it in again is dear. These functions give it up before it takes the processes past the
// limit. They compare the kernel's figure with the charges, so they need no books of their own.

namespace tine {

/// For every charge. It compares once the charges add up to a small share of the limit.
void watch_resident_memory(size_t newly_charged);
/// Compares at once: for when other processes may have grown.
void shed_memory_if_needed();
/// For a snapshot process that goes idle, and so makes no more charges that would compare.
void shed_memory_if_much_is_unused();

/// A fork copies the page table of the heap, free pages and all. This gives those back, unless it
/// did so a moment ago.
void trim_heap_for_fork();
/// That does not reach the end of a thread's heap, where malloc would keep up to 64 MB.
void limit_free_heap();

/// In a new child, whose inherited pages are not its own.
void forget_inherited_memory();

}  // namespace tine
