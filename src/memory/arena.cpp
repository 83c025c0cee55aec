#include "memory/arena.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "memory/numa.hpp"
#include "memory/write_cards.hpp"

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
  char* memory = free_.take(size);
  if (!memory) {
    add_region(map_region(size));
    memory = free_.take(size);
  }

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
  free_.add(memory, size);
}

void Arena::trim(unsigned patience) {
  if (placement_ == Placement::Paged) return;
  const std::lock_guard lock(mutex_);
  for_each_free_page([&](Region& region, size_t page) {
    uint8_t& idle = region.idle[page];
    if (idle == kNotResident) return;
    if (++idle <= patience) return;
    release_pages(region.mapping.data() + page * kHugePageSize, kHugePageSize);
    idle = kNotResident;
  });
}

void Arena::shed() {
  trim(0);
  const std::lock_guard lock(mutex_);
  free_.for_each_at_least(kPageSize, [&](std::span<char> extent) {
    // What lies beyond the top is about to be used.
    const Region& region = *region_of(extent.data());
    char* const end = std::min(extent.data() + extent.size(), region.mapping.data() + region.top);
    const std::span<char> pages = whole_pages_within({extent.data(), std::max(extent.data(), end)});
    if (!pages.empty()) release_pages(pages.data(), pages.size());
  });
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

void Arena::adopt(Mapping mapping) {
  const std::lock_guard lock(mutex_);
  add_region(std::move(mapping));
}

std::vector<Arena::Usage> Arena::usage() {
  const std::lock_guard lock(mutex_);
  std::vector<Usage> usage;
  usage.reserve(regions_.size());
  for (const Region& region : regions_) {
    const size_t pages = round_up(region.top, kHugePageSize) / kHugePageSize;
    usage.push_back(
        {{region.mapping.data(), region.mapping.size()}, std::vector(pages, PageState::Used)});
  }
  for_each_free_page([&](const Region& region, size_t page) {
    std::vector<PageState>& pages = usage[&region - regions_.data()].pages;
    if (page < pages.size())
      pages[page] = region.idle[page] == kNotResident ? PageState::Released : PageState::Free;
  });
  return usage;
}

void Arena::for_each_free_page(FunctionRef<void(Region&, size_t)> visit) {
  free_.for_each_at_least(kHugePageSize, [&](std::span<char> extent) {
    Region& region = *region_of(extent.data());
    const size_t begin = extent.data() - region.mapping.data();
    for (size_t page = round_up(begin, kHugePageSize) / kHugePageSize;
         page < (begin + extent.size()) / kHugePageSize; ++page)
      visit(region, page);
  });
}

Mapping Arena::map_region(size_t size) const {
  const bool paged = placement_ == Placement::Paged;
  Mapping mapping(std::max(size + kPageSize, kArenaRegionSize),
                  paged ? Mapping::Pages::Small : Mapping::Pages::Huge);
  if (!paged && !set_inherited(mapping.data(), mapping.size(), false))
    throw system_error("keep memory from snapshot processes");
  prefer_numa_node(mapping.data(), mapping.size(), node_);
  if (placement_ == Placement::Copied) WriteCards::cover({mapping.data(), mapping.size()});
  return mapping;
}

void Arena::add_region(Mapping mapping) {
  const size_t pages = mapping.size() / kHugePageSize;
  const Region& region = regions_.emplace_back(
      Region{.mapping = std::move(mapping), .idle = std::vector<uint8_t>(pages, kNotResident)});
  // The last page is left out, so that extents of neighbouring regions never merge.
  free_.add(region.mapping.data(), region.mapping.size() - kPageSize);
}

Arena::Region* Arena::region_of(const char* memory) {
  for (Region& region : regions_)
    if (region.mapping.contains(memory)) return &region;
  return nullptr;
}

}  // namespace tine
