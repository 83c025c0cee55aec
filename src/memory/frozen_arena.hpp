#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <list>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "memory/mapping.hpp"

namespace tine {

/// Appends immutable blobs to huge pages. Holes are never refilled: a page is released when the
/// last blob on it goes. The pages are shared memory, which costs a fork nothing. Where the kernel
/// has no huge pages for that they are private, and a write to one that a child has would split it
/// for good. Children then inherit a page only once it is full, and get a copy of the open one.
class FrozenArena {
 public:
  explicit FrozenArena(int node, bool (*may_share)() = has_shared_huge_pages)
      : node_(node), may_share_(may_share) {}

  /// Readers may load whole words and vectors that reach a little past a blob's end.
  static size_t rounded(size_t size) { return round_up(size, 64) + 64; }

  char* store(std::string_view bytes);
  /// No child may still need the blob.
  void free(char* blob, size_t rounded_size) noexcept;
  /// Whether the blob lies on a full page that is mostly holes.
  bool is_stranded(const char* blob, size_t rounded_size);
  /// Releases the holes too, though that splits their huge pages.
  void shed();

  /// For a fork: holds back new blobs, and waits for those being stored on private pages.
  void lock();
  void unlock() { mutex_.unlock(); }
  /// The filled part of the page that children do not inherit, if there is one. Needs the lock.
  std::span<char> open_page() const;

 private:
  enum class Kind : uint8_t { Reserved, Shared, Private };

  struct Region {
    void release(std::span<char> pages) const;
    void release_page(size_t page) const;

    Mapping mapping;
    Kind kind;
    /// For each page of a Shared region. Whoever first writes to it makes it huge.
    std::vector<std::once_flag> made_huge;
    std::vector<uint32_t> live;  ///< Bytes in blobs, for each huge page.
    size_t top = 0;
    std::vector<std::span<char>> holes;  ///< Left since the last shed().
  };

  std::pair<Mapping, Kind> map_region(size_t size) const;
  void add_region(size_t size);
  /// Moves the top, and hands the pages left behind over to future children.
  static void advance(Region& region, size_t top);
  std::list<Region>::iterator region_of(const char* blob);

  const int node_;
  bool (*const may_share_)();
  std::mutex mutex_;
  std::atomic<unsigned> copying_{0};  ///< Threads that are filling their place on private pages.
  std::list<Region> regions_;         ///< The last is being filled.
};

}  // namespace tine
