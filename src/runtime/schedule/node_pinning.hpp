#pragma once

#include <cstdint>

namespace tine::runtime {

/// Keeps the calling thread on the cores of one NUMA node. The `places` are spread over the nodes
/// as this process's cores are. Does nothing with one node, or with fewer places than nodes.
void pin_to_node(uint32_t place, uint32_t places);

}  // namespace tine::runtime
