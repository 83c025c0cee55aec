#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "memory/arena.hpp"
#include "memory/charged.hpp"
#include "memory/mapping.hpp"

namespace tine {

/// A copy of all `copied` memory, for one child after another. It learns from the WriteCards what
/// has been written since, so bringing it up to date takes a time that depends on that alone.
class StagingArea {
 public:
  StagingArea();
  StagingArea(const StagingArea&) = delete;
  StagingArea& operator=(const StagingArea&) = delete;
  ~StagingArea();

  /// Copies what is out of date, on up to `threads` threads, and returns how many bytes that was.
  /// Writers may be at work; the copy is exact if the fork gate is closed. Returns nothing if the
  /// memory for it would leave transactions short. No child may have the area. Throws 53200.
  std::optional<size_t> catch_up(unsigned threads);

  /// Whether the next child gets it. Returns false if the kernel refuses.
  bool set_inherited(bool inherited) const;
  /// In that child: moves the copy to the addresses of the original.
  bool move_into_place() const;

  size_t charged_bytes() const { return charge_.size(); }

 private:
  /// The copy of one of an arena's regions, each byte at the same offset.
  struct Mirror {
    /// All of the pages used so far are stale.
    Mirror(const Arena::Usage& region, int node);
    std::span<uint64_t> stale_cards_of(size_t page) const;

    char* origin;
    Mapping copy;
    Mapping stale;  ///< A bit for each card. On the heap, each fork would write-protect them.
    std::vector<bool> resident;  ///< For each huge page.
  };
  struct StalePage {
    Mirror* mirror;
    size_t page;
  };

  /// Needs `areas_mutex`, as does all that touches `stale`.
  static void collect_writes();
  Mirror* find_mirror(const char* origin);
  void follow_arenas();
  bool try_charge_for(std::span<const StalePage> pages);
  static void copy_stale_cards(const StalePage& stale);

  std::vector<Mirror> mirrors_;
  MemoryCharge charge_{MemoryUse::Data};
};

}  // namespace tine
