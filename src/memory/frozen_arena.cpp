#include "memory/frozen_arena.hpp"

#include <algorithm>
#include <iterator>

#include "base/error.hpp"
#include "memory/block.hpp"
#include "memory/numa.hpp"
#include "memory/spin_lock.hpp"

namespace tine {
namespace {

constexpr size_t kFrozenRegionSize = size_t{64} << 20;
/// A fork's only cost for shared memory is for each mapping.
constexpr size_t kSharedRegionSize = size_t{512} << 20;

/// Calls `visit(page, bytes)` for the part of a range that lies on each huge page.
template <class Visit>
void for_each_page_share(size_t begin, size_t size, Visit visit) {
  for (const size_t end = begin + size; begin < end;) {
    const size_t stop = std::min(end, round_up(begin + 1, kHugePageSize));
    visit(begin / kHugePageSize, static_cast<uint32_t>(stop - begin));
    begin = stop;
  }
}

}  // namespace

char* FrozenArena::store(std::string_view bytes) {
  const size_t size = rounded(bytes.size());
  std::unique_lock lock(mutex_);
  if (regions_.empty() || regions_.back().top + size > regions_.back().mapping.size())
    add_region(size);
  Region& region = regions_.back();
  const size_t begin = region.top;
  for_each_page_share(begin, size,
                      [&](size_t page, uint32_t share) { region.live[page] += share; });
  advance(region, begin + size);
  char* const blob = region.mapping.data() + begin;
  // Faulting the pages in is a good part of a load's time, so its threads must not take turns at
  // it.
  const unsigned holds_up_forks = region.kind == Kind::Private;
  copying_ += holds_up_forks;
  lock.unlock();
  if (region.kind == Kind::Shared) {
    for_each_page_share(begin, size, [&](size_t page, uint32_t) {
      std::call_once(region.made_huge[page], make_huge_page,
                     region.mapping.data() + page * kHugePageSize);
    });
  }
  bytes.copy(blob, bytes.size());
  copying_ -= holds_up_forks;
  return blob;
}

void FrozenArena::lock() {
  mutex_.lock();
  for (Backoff backoff; copying_ != 0;) backoff.pause();
}

void FrozenArena::free(char* blob, size_t size) noexcept {
  const std::lock_guard lock(mutex_);
  const auto region = region_of(blob);
  for_each_page_share(blob - region->mapping.data(), size, [&](size_t page, uint32_t share) {
    region->live[page] -= share;
    if (region->live[page] == 0 && page < region->top / kHugePageSize) region->release_page(page);
  });
  if (size >= kPageSize) region->holes.emplace_back(blob, size);
  if (std::next(region) != regions_.end() && std::ranges::max(region->live) == 0)
    regions_.erase(region);
}

bool FrozenArena::is_stranded(const char* blob, size_t size) {
  const std::lock_guard lock(mutex_);
  const auto region = region_of(blob);
  bool stranded = true;
  for_each_page_share(blob - region->mapping.data(), size, [&](size_t page, uint32_t) {
    stranded &= page < region->top / kHugePageSize && region->live[page] < kHugePageSize / 2;
  });
  return stranded;
}

void FrozenArena::shed() {
  const std::lock_guard lock(mutex_);
  for (Region& region : regions_) {
    for (const std::span<char> hole : region.holes) region.release(whole_pages_within(hole));
    region.holes.clear();
  }
}

std::span<char> FrozenArena::open_page() const {
  if (regions_.empty() || regions_.back().kind != Kind::Private) return {};
  const Region& region = regions_.back();
  return {region.mapping.data() + round_down(region.top, kHugePageSize),
          region.top % kHugePageSize};
}

std::pair<Mapping, FrozenArena::Kind> FrozenArena::map_region(size_t size) const {
  if (Mapping reserved = Mapping::reserved(std::max(size, kFrozenRegionSize), node_);
      reserved.data())
    return {std::move(reserved), Kind::Reserved};
  if (may_share_())
    return {Mapping(std::max(size, kSharedRegionSize), Mapping::Pages::Shared), Kind::Shared};
  Mapping mapping(std::max(size, kFrozenRegionSize), Mapping::Pages::Huge);
  if (!set_inherited(mapping.data(), mapping.size(), false))
    throw system_error("keep memory from snapshot processes");
  return {std::move(mapping), Kind::Private};
}

void FrozenArena::add_region(size_t size) {
  auto [mapping, kind] = map_region(size);
  prefer_numa_node(mapping.data(), mapping.size(), node_);
  if (!regions_.empty()) advance(regions_.back(), regions_.back().mapping.size());
  const size_t pages = mapping.size() / kHugePageSize;
  regions_.push_back({.mapping = std::move(mapping),
                      .kind = kind,
                      .made_huge = std::vector<std::once_flag>(pages),
                      .live = std::vector<uint32_t>(pages)});
}

void FrozenArena::advance(Region& region, size_t top) {
  const size_t first = region.top / kHugePageSize;
  const size_t end = top / kHugePageSize;
  if (region.kind == Kind::Private && first < end &&
      !set_inherited(region.mapping.data() + first * kHugePageSize, (end - first) * kHugePageSize,
                     true))
    throw system_error("share frozen memory with snapshot processes");
  region.top = top;
  for (size_t page = first; page < end; ++page)
    if (region.live[page] == 0) region.release_page(page);
}

void FrozenArena::Region::release(std::span<char> pages) const {
  if (pages.empty()) return;
  (kind == Kind::Private ? release_pages : release_shared_pages)(pages.data(), pages.size());
}

void FrozenArena::Region::release_page(size_t page) const {
  release({mapping.data() + page * kHugePageSize, kHugePageSize});
}

std::list<FrozenArena::Region>::iterator FrozenArena::region_of(const char* blob) {
  return std::ranges::find_if(regions_,
                              [&](const Region& region) { return region.mapping.contains(blob); });
}

}  // namespace tine
