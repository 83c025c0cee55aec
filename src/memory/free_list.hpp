#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "base/function_ref.hpp"

namespace tine {

/// The free extents of a best-fit allocator. It never touches the memory that it speaks of, and it
/// has no lock.
class FreeList {
 public:
  using Visit = FunctionRef<void(std::span<char>)>;

  /// The start of the smallest extent that is large enough, the lowest among equals. Null if none.
  char* take(size_t size);
  /// Merges the extent with its free neighbours.
  void add(char* memory, size_t size);

  /// In the order of their sizes.
  void for_each_at_least(size_t size, Visit visit) const;

 private:
  /// Where the free extent that ends at `end` begins; `end` itself if there is none.
  char* start_of_extent_before(char* end) const;
  void insert(char* memory, size_t size);
  /// Returns the extent's size.
  size_t erase(char* memory);

  std::map<char*, size_t> by_address_;
  std::set<std::pair<size_t, char*>> by_size_;
};

}  // namespace tine
