#pragma once

#include <memory>
#include <vector>

#include "memory/arena.hpp"
#include "memory/frozen_arena.hpp"

namespace tine {

/// The arenas of one NUMA node.
struct NodePools {
  explicit NodePools(int node);

  Arena& writable(Placement placement);

  FrozenArena frozen;
  Arena paged;
  Arena copied;
  // A child abandons these two, whose memory it lacks, and starts anew.
  Arena* private_arena;
  Arena* query;
};

/// One for each node. They last as long as the process.
const std::vector<std::unique_ptr<NodePools>>& node_pools();

/// Returns every free page of this process's pools to the kernel.
void shed_memory_pools();

/// Frees the staging areas that more than `patience` calls in a row have found unused.
void trim_staging_areas(unsigned patience);

}  // namespace tine
