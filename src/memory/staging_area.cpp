#include "memory/staging_area.hpp"

#include <algorithm>
#include <bit>
#include <mutex>
#include <utility>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "memory/accounting.hpp"
#include "memory/numa.hpp"
#include "memory/pools.hpp"
#include "memory/stream_copy.hpp"
#include "memory/write_cards.hpp"

namespace tine {
namespace {

constexpr size_t kCardBytes = WriteCards::kCardBytes;
constexpr size_t kWordsPerPage = kHugePageSize / WriteCards::kWordBytes;
/// Takes several times as long to copy as a thread takes to start.
constexpr size_t kBytesWorthAThread = size_t{2} << 20;

std::mutex areas_mutex;
std::vector<StagingArea*>& all_areas = *new std::vector<StagingArea*>;

}  // namespace

StagingArea::StagingArea() {
  const std::lock_guard lock(areas_mutex);
  all_areas.push_back(this);
}

StagingArea::~StagingArea() {
  const std::lock_guard lock(areas_mutex);
  std::erase(all_areas, this);
}

StagingArea::Mirror::Mirror(const Arena::Usage& region, int node)
    : origin(region.memory.data()),
      copy(region.memory.size(), Mapping::Pages::Huge),
      stale(region.memory.size() / kCardBytes / 8, Mapping::Pages::Small) {
  for (const Mapping* const mapping : {&copy, &stale}) {
    if (!tine::set_inherited(mapping->data(), mapping->size(), false))
      throw system_error("keep memory from snapshot processes");
  }
  prefer_numa_node(copy.data(), copy.size(), node);
  for (size_t page = 0; page < region.pages.size(); ++page)
    std::ranges::fill(stale_cards_of(page), ~uint64_t{0});
}

std::span<uint64_t> StagingArea::Mirror::stale_cards_of(size_t page) const {
  return {reinterpret_cast<uint64_t*>(stale.data()) + page * kWordsPerPage, kWordsPerPage};
}

StagingArea::Mirror* StagingArea::find_mirror(const char* origin) {
  const auto found = std::ranges::find(mirrors_, origin, &Mirror::origin);
  return found == mirrors_.end() ? nullptr : &*found;
}

/// Taking a card's mark is final, so every area must hear of it.
void StagingArea::collect_writes() {
  for (const auto& pools : node_pools()) {
    for (const Arena::Usage& region : pools->copied.usage()) {
      std::vector<Mirror*> mirrors;
      for (StagingArea* const area : all_areas)
        if (Mirror* const mirror = area->find_mirror(region.memory.data()))
          mirrors.push_back(mirror);
      for (size_t page = 0; page < region.pages.size(); ++page) {
        uint64_t written[kWordsPerPage];
        if (!WriteCards::take(region.memory.subspan(page * kHugePageSize, kHugePageSize), written))
          continue;
        for (Mirror* const mirror : mirrors) {
          const std::span<uint64_t> stale = mirror->stale_cards_of(page);
          for (size_t i = 0; i < kWordsPerPage; ++i) stale[i] |= written[i];
        }
      }
    }
  }
}

/// Adds mirrors for new regions, and forgets the pages that have no block on them. This comes
/// after collect_writes(): a mark that is dropped here was then made for a block that has been
/// freed.
void StagingArea::follow_arenas() {
  const bool tight = memory_is_tight();
  for (int node = 0; node < numa_node_count(); ++node) {
    for (const Arena::Usage& region : node_pools()[node]->copied.usage()) {
      const size_t pages = region.pages.size();
      Mirror* mirror = find_mirror(region.memory.data());
      if (!mirror) mirror = &mirrors_.emplace_back(region, node);
      mirror->resident.resize(pages);
      for (size_t page = 0; page < pages; ++page) {
        if (region.pages[page] == Arena::PageState::Used) continue;
        std::ranges::fill(mirror->stale_cards_of(page), 0);
        if (region.pages[page] == Arena::PageState::Free && !tight) continue;
        if (mirror->resident[page])
          release_pages(mirror->copy.data() + page * kHugePageSize, kHugePageSize);
        mirror->resident[page] = false;
      }
    }
  }
}

bool StagingArea::try_charge_for(std::span<const StalePage> pages) {
  size_t needed = 0;
  for (const Mirror& mirror : mirrors_) needed += std::ranges::count(mirror.resident, true);
  for (const auto& [mirror, page] : pages) needed += !mirror->resident[page];
  needed *= kHugePageSize;
  if (needed > charge_.size() && memory_is_tight(needed - charge_.size())) return false;
  const MemoryOverdraft known_to_fit;
  charge_.resize(needed);
  for (const auto& [mirror, page] : pages) mirror->resident[page] = true;
  return true;
}

void StagingArea::copy_stale_cards(const StalePage& stale) {
  constexpr size_t kLookahead = 4;
  uint16_t cards[kHugePageSize / kCardBytes];
  size_t count = 0;
  for (size_t first = 0; uint64_t& word : stale.mirror->stale_cards_of(stale.page)) {
    for (; word != 0; word &= word - 1) cards[count++] = first + std::countr_zero(word);
    first += 64;
  }
  const char* const from = stale.mirror->origin + stale.page * kHugePageSize;
  char* const to = stale.mirror->copy.data() + stale.page * kHugePageSize;
  for (size_t i = 0; i < count; ++i) {
    const char* const ahead = from + cards[std::min(i + kLookahead, count - 1)] * kCardBytes;
    for (size_t line = 0; line < kCardBytes; line += 64) __builtin_prefetch(ahead + line);
    stream_copy(to + cards[i] * kCardBytes, from + cards[i] * kCardBytes, kCardBytes);
  }
  finish_streaming();
}

std::optional<size_t> StagingArea::catch_up(unsigned threads) {
  const std::lock_guard lock(areas_mutex);
  collect_writes();
  follow_arenas();
  std::vector<StalePage> pages;
  size_t bytes = 0;
  for (Mirror& mirror : mirrors_) {
    for (size_t page = 0; page < mirror.resident.size(); ++page) {
      size_t cards = 0;
      for (const uint64_t word : mirror.stale_cards_of(page)) cards += std::popcount(word);
      if (cards > 0) pages.push_back({&mirror, page});
      bytes += cards * kCardBytes;
    }
  }
  if (!try_charge_for(pages)) return std::nullopt;
  run_in_parallel(pages.size(), std::clamp<size_t>(bytes / kBytesWorthAThread, 1, threads),
                  [&](size_t i) { copy_stale_cards(pages[i]); });
  return bytes;
}

bool StagingArea::set_inherited(bool inherited) const {
  bool done = true;
  for (const Mirror& mirror : mirrors_)
    done &= tine::set_inherited(mirror.copy.data(), mirror.copy.size(), inherited);
  return done;
}

bool StagingArea::move_into_place() const {
  return std::ranges::all_of(
      mirrors_, [](const Mirror& mirror) { return mirror.copy.move_over(mirror.origin); });
}

}  // namespace tine
