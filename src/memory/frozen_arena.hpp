#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <list>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

#include "memory/mapping.hpp"

namespace tine {

/// Appends immutable blobs to huge pages. A write to a huge page that a child shares would split
/// it for good, so children inherit a page only once it is full, and get a copy of the open one.
/// Holes are never refilled: a page is released when the last blob on it goes.
class FrozenArena {
 public:
  explicit FrozenArena(int node) : node_(node) {}

  /// Readers may load whole words and vectors that reach a little past a blob's end.
  static size_t rounded(size_t size) { return round_up(size, 64) + 64; }

  char* store(std::string_view bytes);
  void free(char* blob, size_t rounded_size) noexcept;
  /// Whether the blob lies on a full page that is mostly holes.
  bool is_stranded(const char* blob, size_t rounded_size);
  /// Releases the holes too, though that splits their huge pages.
  void shed();

  /// For a fork: waits for the blobs that are being stored, and holds back others.
  void lock();
  void unlock() { mutex_.unlock(); }
  /// The filled part of the page that children do not inherit. Needs the lock.
  std::span<char> open_page() const;

 private:
  struct Region {
    Mapping mapping;
    std::vector<uint32_t> live;  ///< Bytes in blobs, for each huge page.
    size_t top = 0;
    std::vector<std::span<char>> holes;  ///< Left since the last shed().
  };

  void add_region(size_t size);
  /// Moves the top, and hands the pages left behind over to future children.
  static void advance(Region& region, size_t top);
  std::list<Region>::iterator region_of(const char* blob);

  const int node_;
  std::mutex mutex_;
  std::atomic<unsigned> copying_{0};  ///< Threads that have their place, and are filling it.
  std::list<Region> regions_;         ///< The last is being filled.
};

}  // namespace tine
