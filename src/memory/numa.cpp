#include "memory/numa.hpp"

#include <numa.h>
#include <numaif.h>
#include <sched.h>

#include <algorithm>
#include <atomic>

namespace tine {

int numa_node_count() {
  // Not a guarded static, whose guard a child could inherit locked.
  static constinit std::atomic<int> count{0};
  if (count == 0) count = numa_available() < 0 ? 1 : std::min(numa_max_node() + 1, kMaxNumaNodes);
  return count;
}

int current_numa_node() {
  unsigned cpu = 0;
  unsigned node = 0;
  if (numa_node_count() == 1 || getcpu(&cpu, &node) != 0) return 0;
  return static_cast<int>(node) % numa_node_count();
}

void prefer_numa_node(void* address, size_t size, int node) {
  if (numa_node_count() == 1) return;
  const unsigned long nodes = 1UL << node;
  mbind(address, size, MPOL_PREFERRED, &nodes, kMaxNumaNodes + 1, 0);
}

}  // namespace tine
