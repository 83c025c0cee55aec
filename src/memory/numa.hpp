#pragma once

#include <cstddef>

namespace tine {

inline constexpr int kMaxNumaNodes = 64;

/// At least 1. Nodes are numbered from 0.
int numa_node_count();
/// The node that this thread is running on.
int current_numa_node();
/// Asks for the pages of a mapping to come from `node` where it has room.
void prefer_numa_node(void* address, size_t size, int node);

}  // namespace tine
