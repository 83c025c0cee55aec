#pragma once

#include <cstddef>

namespace tine::index {

inline constexpr size_t kNodeGranule = 16;
inline constexpr size_t kMaxNodeSize = 5120;

/// Memory for a node or a leaf, from this thread's pool over `private` placement. Sizes that are a
/// multiple of a cache line are aligned to one. Throws if memory runs out.
void* allocate_node(size_t size);

/// Any thread may free, with the size that was asked for.
void free_node(void* memory, size_t size) noexcept;

/// If much has been freed since the last time, gives back the memory in which no node is left.
void release_unused_nodes();

}  // namespace tine::index
