#pragma once

#include <cstddef>
#include <vector>

#include "memory/charged.hpp"
#include "memory/mapping.hpp"

namespace tine {

/// Query memory for one child after another. A child's own pages must first be zeroed, which can
/// take a short query longer than its work. These are shared memory, and outlive each child.
class WorkArea {
 public:
  /// Grows towards what the children so far have needed, while memory is plentiful. Throws
  /// 53200.
  void prepare();
  /// Whether the next child gets it. Returns false if the kernel refuses.
  bool set_inherited(bool inherited) const;
  /// In that child: gives the memory to its pools.
  void hand_to_pools();

  /// In a child: says how much query memory is in use.
  static void note_demand(size_t bytes);

  size_t charged_bytes() const { return charge_.size(); }

 private:
  struct Part {
    Mapping mapping;
    size_t ready = 0;
  };

  std::vector<Part> parts_;  ///< One for each NUMA node, or none.
  MemoryCharge charge_;
};

}  // namespace tine
