#include "memory/arena.hpp"

#include <algorithm>
#include <iterator>

#include "base/error.hpp"
#include "memory/numa.hpp"

namespace tine {
namespace {

constexpr size_t kArenaRegionSize = size_t{512} << 20;
constexpr size_t kMostPopulatedAhead = 8 * kHugePageSize;
constexpr size_t kCacheLine = 64;
constexpr uint8_t kNotResident = 255;

}  // namespace

size_t Arena::rounded(size_t size) const {
  // Page bits must speak for one vector alone.
  return round_up(std::max<size_t>(size, 1),
                  placement_ == Placement::Paged ? kPageSize : kCacheLine);
}

char* Arena::allocate(size_t size) {
  const std::lock_guard lock(mutex_);
  if (free_by_size_.empty() || free_by_size_.rbegin()->first < size) add_region(size);
  const auto [available, memory] = *free_by_size_.lower_bound({size, nullptr});
  remove_free(free_.find(memory));
  if (available > size) add_free(memory + size, available - size);

  Region& region = *region_of(memory);
  const size_t begin = memory - region.mapping.data();
  for (size_t page = begin / kHugePageSize; page * kHugePageSize < begin + size; ++page)
    region.idle[page] = 0;
  if (begin + size > region.top) growth_ += begin + size - std::exchange(region.top, begin + size);
  return memory;
}

void Arena::free(char* memory, size_t size) noexcept {
  if (placement_ == Placement::Paged) release_pages(memory, size);
  const std::lock_guard lock(mutex_);
  if (!region_of(memory)) return;  // A child's inherited block.
  if (const auto after = free_.find(memory + size); after != free_.end()) {
    size += after->second;
    remove_free(after);
  }
  if (const auto after = free_.lower_bound(memory); after != free_.begin()) {
    const auto before = std::prev(after);
    if (before->first + before->second == memory) {
      memory = before->first;
      size += before->second;
      remove_free(before);
    }
  }
  add_free(memory, size);
}

void Arena::trim(unsigned patience) {
  if (placement_ == Placement::Paged) return;
  const std::lock_guard lock(mutex_);
  for (auto it = free_by_size_.lower_bound({kHugePageSize, nullptr}); it != free_by_size_.end();
       ++it) {
    Region& region = *region_of(it->second);
    const size_t begin = it->second - region.mapping.data();
    for (size_t page = round_up(begin, kHugePageSize) / kHugePageSize;
         page < (begin + it->first) / kHugePageSize; ++page) {
      uint8_t& idle = region.idle[page];
      if (idle == kNotResident) continue;
      if (++idle <= patience) continue;
      release_pages(region.mapping.data() + page * kHugePageSize, kHugePageSize);
      idle = kNotResident;
    }
  }
}

void Arena::shed() {
  trim(0);
  const std::lock_guard lock(mutex_);
  for (auto it = free_by_size_.lower_bound({kPageSize, nullptr}); it != free_by_size_.end(); ++it) {
    // What lies beyond the top is about to be used.
    const Region& region = *region_of(it->second);
    char* const end = std::min(it->second + it->first, region.mapping.data() + region.top);
    release_pages_within({it->second, std::max(it->second, end)});
  }
}

void Arena::populate_ahead() {
  std::unique_lock lock(mutex_);
  const size_t wanted = std::min(2 * std::exchange(growth_, 0), kMostPopulatedAhead);
  if (wanted < kHugePageSize / 4 || placement_ == Placement::Paged) return;
  Region& region = regions_.back();
  const size_t begin = std::max(round_up(region.top, kHugePageSize), region.populated);
  const size_t end = std::min(round_up(region.top + wanted, kHugePageSize), region.mapping.size());
  if (begin >= end) return;
  region.populated = end;
  std::fill_n(&region.idle[begin / kHugePageSize], (end - begin) / kHugePageSize, 0);
  char* const memory = region.mapping.data() + begin;
  lock.unlock();
  populate_pages(memory, end - begin);
}

std::vector<std::span<char>> Arena::extents() const {
  std::vector<std::span<char>> extents;
  for (const Region& region : regions_) {
    // The last free extent of a region, if it reaches the end, bounds what is allocated.
    char* const begin = region.mapping.data();
    char* end = begin + region.mapping.size() - kPageSize;
    if (const auto after = free_.lower_bound(end); after != free_.begin()) {
      const auto last = std::prev(after);
      if (last->first + last->second == end) end = last->first;
    }
    if (end > begin) extents.emplace_back(begin, round_up(end - begin, kHugePageSize));
  }
  return extents;
}

void Arena::for_each_allocated(std::span<char> extent,
                               FunctionRef<void(std::span<char>)> visit) const {
  char* next = extent.data();
  char* const end = next + extent.size();
  for (auto hole = free_.lower_bound(next); hole != free_.end() && hole->first < end; ++hole) {
    visit({next, hole->first});
    next = hole->first + hole->second;
  }
  if (next < end) visit({next, end});
}

void Arena::add_region(size_t size) {
  const bool paged = placement_ == Placement::Paged;
  Mapping mapping(std::max(size + kPageSize, kArenaRegionSize),
                  paged ? Mapping::Pages::Small : Mapping::Pages::Huge);
  if (!paged && !set_inherited(mapping.data(), mapping.size(), false))
    throw system_error("keep memory from snapshot processes");
  prefer_numa_node(mapping.data(), mapping.size(), node_);
  const size_t pages = mapping.size() / kHugePageSize;
  const Region& region = regions_.emplace_back(
      Region{.mapping = std::move(mapping), .idle = std::vector<uint8_t>(pages, kNotResident)});
  // The last page is left out, so that extents of neighbouring regions never merge.
  add_free(region.mapping.data(), region.mapping.size() - kPageSize);
}

Arena::Region* Arena::region_of(const char* memory) {
  for (Region& region : regions_)
    if (region.mapping.contains(memory)) return &region;
  return nullptr;
}

void Arena::add_free(char* memory, size_t size) {
  free_.emplace(memory, size);
  free_by_size_.emplace(size, memory);
}

void Arena::remove_free(FreeList::iterator extent) {
  free_by_size_.erase({extent->second, extent->first});
  free_.erase(extent);
}

}  // namespace tine
