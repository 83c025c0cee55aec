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

  /// Hands out this memory before it maps any.
  void adopt(Mapping mapping);

  enum class PageState : uint8_t { Used, Free, Released };
  struct Usage {
    std::span<char> memory;
    std::vector<PageState> pages;  ///< Huge ones, up to the last that was ever used.
  };
  /// One for each region. Regions last as long as the arena.
  std::vector<Usage> usage();

  /// Held over a fork, so that the child inherits whole books.
  std::mutex& mutex() { return mutex_; }

 private:
  struct Region {
    Mapping mapping;
    size_t top = 0;             ///< Nothing beyond was ever allocated.
    size_t populated = 0;       ///< How far populate_ahead() has come.
    std::vector<uint8_t> idle;  ///< For each huge page, how often trim() found it free.
  };

  Mapping map_region(size_t size) const;
  void add_region(Mapping mapping);
  /// Visits the huge pages that no block lies on.
  void for_each_free_page(FunctionRef<void(Region&, size_t page)> visit);
  Region* region_of(const char* memory);

  const Placement placement_;
  const int node_;
  std::mutex mutex_;
  std::vector<Region> regions_;
  FreeList free_;
  size_t growth_ = 0;  ///< Bytes newly touched since populate_ahead().
};

}  // namespace tine
