#pragma once

#include <atomic>
#include <cstddef>
#include <vector>

#include "memory/charged.hpp"
#include "memory/mapping.hpp"

namespace tine {

/// Query memory for one child after another. A child's own pages must first be zeroed, which can
/// take a short query longer than its work. These are shared memory, and outlive each child.
class WorkArea {
 public:
  /// Throws 53200.
  WorkArea();
  WorkArea(const WorkArea&) = delete;
  WorkArea& operator=(const WorkArea&) = delete;
  ~WorkArea();

  /// Whether the next child gets it. Returns false if the kernel refuses.
  bool set_inherited(bool inherited) const;
  /// In that child: gives the memory to its pools.
  void hand_to_pools();
  size_t charged_bytes() const { return parts_.size() * ready_; }

  /// In a child: says how much query memory is in use.
  static void note_demand(size_t bytes);
  /// Brings each area nearer to the most that children have needed, while memory is plentiful.
  static void grow_all();

 private:
  void grow();

  std::vector<Mapping> parts_;    ///< One for each NUMA node, or none.
  std::atomic<size_t> ready_{0};  ///< Of each part. A child uses what was ready at its fork.
  MemoryCharge charge_{MemoryUse::Data};
};

}  // namespace tine
