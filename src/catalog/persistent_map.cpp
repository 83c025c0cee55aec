#include "catalog/persistent_map.hpp"

#include <atomic>

namespace tine::catalog {

uint64_t next_treap_priority() {
  static constinit std::atomic<uint64_t> calls{0};
  uint64_t bits = calls.fetch_add(1, std::memory_order_relaxed);
  for (int round = 0; round < 3; ++round) bits = (bits ^ (bits >> 31)) * 0x9e3779b97f4a7c15;
  return bits;
}

}  // namespace tine::catalog
