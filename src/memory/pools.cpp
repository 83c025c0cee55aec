#include "memory/pools.hpp"

#include "memory/fork.hpp"
#include "memory/numa.hpp"
#include "memory/work_area.hpp"

namespace tine {
namespace {

/// In calls of tend_memory_pools(). Query memory comes in bursts, so it is kept longer.
constexpr unsigned kDataPatience = 20;
constexpr unsigned kBurstPatience = 100;

void trim_pools(unsigned data_patience, unsigned burst_patience) {
  for (const auto& pools : node_pools()) {
    pools->copied.trim(data_patience);
    pools->private_arena->trim(data_patience);
    pools->query->trim(burst_patience);
  }
}

}  // namespace

NodePools::NodePools(int node)
    : frozen(node),
      paged(Placement::Paged, node),
      copied(Placement::Copied, node),
      private_arena(new Arena(Placement::Private, node)),
      query(new Arena(Placement::Query, node)) {}

Arena& NodePools::writable(Placement placement) {
  switch (placement) {
    case Placement::Paged: return paged;
    case Placement::Copied: return copied;
    case Placement::Query: return *query;
    default: return *private_arena;
  }
}

const std::vector<std::unique_ptr<NodePools>>& node_pools() {
  static const auto* const pools = [] {
    auto* made = new std::vector<std::unique_ptr<NodePools>>(numa_node_count());
    for (int node = 0; node < numa_node_count(); ++node)
      (*made)[node] = std::make_unique<NodePools>(node);
    return made;
  }();
  return *pools;
}

void tend_memory_pools() {
  trim_pools(kDataPatience, kBurstPatience);
  trim_staging_areas(kStagingPatience);
  WorkArea::grow_all();
  for (const auto& pools : node_pools()) {
    pools->copied.populate_ahead();
    pools->private_arena->populate_ahead();
  }
}

void trim_memory_pools() {
  trim_pools(0, 0);
  trim_staging_areas(0);
}

void shed_memory_pools() {
  for (const auto& pools : node_pools()) {
    pools->query->shed();
    if (is_forked_child()) continue;
    pools->private_arena->shed();
    pools->copied.shed();
    pools->frozen.shed();
  }
}

}  // namespace tine
