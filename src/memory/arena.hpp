#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "base/function_ref.hpp"
#include "memory/block.hpp"
#include "memory/free_list.hpp"
#include "memory/mapping.hpp"

namespace tine {

/// A best-fit allocator for one writable placement on one NUMA node. Its books are kept outside
/// the memory that it manages, so freeing dirties no page. Freed huge pages stay resident for a
/// while, because faulting them in again costs more than anything done with them.
class Arena {
 public:
  Arena(Placement placement, int node) : placement_(placement), node_(node) {}

  /// What an allocation of `size` really takes.
  size_t rounded(size_t size) const;
  char* allocate(size_t rounded_size);
  void free(char* memory, size_t rounded_size) noexcept;

  /// Releases the huge pages that were found free by more than `patience` calls in a row.
  void trim(unsigned patience);
  /// Releases every free page, though that splits the huge pages around it.
  void shed();
  /// If the arena is growing, faults in what it will hand out next.
  void populate_ahead();

  /// The next two need this lock.
  std::mutex& mutex() { return mutex_; }
  /// Whole huge pages that cover everything allocated, one span for each mapping.
  std::vector<std::span<char>> extents() const;
  void for_each_allocated(std::span<char> extent, FunctionRef<void(std::span<char>)> visit) const;

 private:
  struct Region {
    Mapping mapping;
    size_t top = 0;             ///< Nothing beyond was ever allocated.
    size_t populated = 0;       ///< How far populate_ahead() has come.
    std::vector<uint8_t> idle;  ///< For each huge page, how often trim() found it free.
  };

  void add_region(size_t size);
  Region* region_of(const char* memory);

  const Placement placement_;
  const int node_;
  std::mutex mutex_;
  std::vector<Region> regions_;
  FreeList free_;
  size_t growth_ = 0;  ///< Bytes newly touched since populate_ahead().
};

}  // namespace tine
