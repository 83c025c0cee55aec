#include "runtime/schedule/node_pinning.hpp"

#include <numa.h>
#include <sched.h>

#include <map>
#include <vector>

#include "memory/numa.hpp"

namespace tine::runtime {
namespace {

/// For each node, those of its cores that this process may use. Nodes without any are left out.
std::vector<cpu_set_t> read_cores_by_node() {
  cpu_set_t allowed;
  if (numa_node_count() == 1 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return {};
  std::map<int, cpu_set_t> by_node;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &allowed)) CPU_SET(core, &by_node[numa_node_of_cpu(core)]);
  }
  std::vector<cpu_set_t> nodes;
  nodes.reserve(by_node.size());
  for (const auto& [node, cores] : by_node) nodes.push_back(cores);
  return nodes;
}

/// Read once, before any fork.
const std::vector<cpu_set_t> kCoresByNode = read_cores_by_node();

}  // namespace

void pin_to_node(uint32_t place, uint32_t places) {
  if (kCoresByNode.size() <= 1 || places < kCoresByNode.size()) return;
  size_t all_cores = 0;
  for (const cpu_set_t& cores : kCoresByNode) all_cores += CPU_COUNT(&cores);
  size_t cores_so_far = 0;
  for (const cpu_set_t& cores : kCoresByNode) {
    cores_so_far += CPU_COUNT(&cores);
    if (place * all_cores >= cores_so_far * places) continue;
    // It fails if those cores have been taken away since, and the thread then runs where it may.
    sched_setaffinity(0, sizeof cores, &cores);
    return;
  }
}

}  // namespace tine::runtime
