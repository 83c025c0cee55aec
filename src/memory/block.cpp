#include "memory/block.hpp"

#include <array>
#include <atomic>

#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"
#include "memory/fork.hpp"
#include "memory/inheritance.hpp"
#include "memory/numa.hpp"
#include "memory/pools.hpp"
#include "memory/work_area.hpp"

namespace tine {
namespace {

constexpr std::array<std::string_view, 5> kPlacementNames = {"frozen", "paged", "copied", "private",
                                                             "query"};
std::array<std::atomic<size_t>, kPlacementNames.size()> bytes_by_placement;

uint8_t resolve_node(int node) {
  return node == Block::kLocalNode ? current_numa_node() : node % numa_node_count();
}

MemoryUse use_of(Placement placement) {
  return placement == Placement::Query ? MemoryUse::Work : MemoryUse::Data;
}

template <class Allocate>
char* allocate_charged(Placement placement, size_t size, Allocate allocate) {
  charge_memory(size, use_of(placement));
  ScopeExit refund([&] { refund_memory(size, use_of(placement)); });
  char* const memory = allocate();
  refund.dismiss();
  const size_t in_use = bytes_by_placement[static_cast<size_t>(placement)] += size;
  if (placement == Placement::Query && is_forked_child()) WorkArea::note_demand(in_use);
  return memory;
}

}  // namespace

std::string_view to_string(Placement placement) {
  return kPlacementNames[static_cast<size_t>(placement)];
}

size_t memory_in_use(Placement placement) {
  return bytes_by_placement[static_cast<size_t>(placement)];
}

Block::Block(Placement placement, size_t size, int node)
    : size_(size), forks_before_(forks_so_far()), placement_(placement), node_(resolve_node(node)) {
  Arena& arena = node_pools()[node_]->writable(placement);
  const size_t rounded = arena.rounded(size);
  data_ = allocate_charged(placement, rounded, [&] { return arena.allocate(rounded); });
}

Block Block::frozen_copy_of(std::string_view bytes, int node) {
  Block block;
  block.size_ = bytes.size();
  block.forks_before_ = forks_so_far();
  block.placement_ = Placement::Frozen;
  block.node_ = resolve_node(node);
  block.data_ = allocate_charged(Placement::Frozen, FrozenArena::rounded(bytes.size()),
                                 [&] { return node_pools()[block.node_]->frozen.store(bytes); });
  return block;
}

bool Block::is_stranded() const {
  return placement_ == Placement::Frozen &&
         node_pools()[node_]->frozen.is_stranded(data_, FrozenArena::rounded(size_));
}

void Block::release() noexcept {
  NodePools& pools = *node_pools()[node_];
  size_t rounded = 0;
  if (placement_ == Placement::Frozen) {
    rounded = FrozenArena::rounded(size_);
    leave_to_children(forks_before_, {.size = rounded, .arena = &pools.frozen, .blob = data_});
  } else {
    Arena& arena = pools.writable(placement_);
    rounded = arena.rounded(size_);
    arena.free(data_, rounded);
    if (placement_ == Placement::Paged) leave_to_children(forks_before_, {.size = rounded});
  }
  bytes_by_placement[static_cast<size_t>(placement_)] -= rounded;
  refund_memory(rounded, use_of(placement_));
}

}  // namespace tine
