#include "runtime/sort/entry_sort.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "runtime/sort/radix_sort.hpp"
#include "runtime/sort/sort_prefix.hpp"
#include "runtime/sort/steps.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::runtime {
namespace {

constexpr size_t kFewestPrefixed = 10;

/// Sorts by a prefix, and then each run of equal prefixes by the next.
class EntrySort {
 public:
  EntrySort(std::span<const SortField> keys, SortEntry* entries, SortEntry* spare)
      : keys_(keys), entries_(entries), spare_(spare) {}

  /// Leaves the first entry's prefix to the caller.
  void sort(const Team& team, std::span<SortEntry> run, SortProgress known) const {
    if (known.key == keys_.size()) {
      for (SortEntry& entry : run) entry.prefix = known.key;
      return;
    }
    if (run.size() < kFewestPrefixed) return sort_by_comparing(run, known.key);
    const SortPrefix prefix(team, keys_, known, run);
    if (prefix.has_failed()) return sort_by_comparing(run, known.key);
    radix_sort(team, run, spare_ + (run.data() - entries_));
    if (run.size() <= kSortStep) return refine(team, prefix, run, run.front().prefix);

    const std::vector<Piece> pieces = cut_between_runs(run);
    const auto is_large = [&](const Piece& piece) { return piece.entries.size() > 4 * kSortStep; };
    team.for_each(pieces.size(), [&](uint32_t number) {
      if (!is_large(pieces[number]))
        refine(team.alone(), prefix, pieces[number].entries, pieces[number].before);
    });
    for (const Piece& piece : pieces) {
      if (is_large(piece)) refine(team, prefix, piece.entries, piece.before);
    }
  }

 private:
  struct Piece {
    std::span<SortEntry> entries;
    uint64_t before;  ///< The prefix of the entry before them.
  };

  static std::vector<Piece> cut_between_runs(std::span<SortEntry> sorted) {
    std::vector<Piece> pieces;
    for (uint64_t before = sorted.front().prefix; !sorted.empty();
         sorted = sorted.subspan(pieces.back().entries.size())) {
      const uint64_t last = sorted[std::min(kSortStep, sorted.size()) - 1].prefix;
      pieces.push_back(
          {{sorted.begin(), std::ranges::upper_bound(sorted, last, {}, &SortEntry::prefix)},
           std::exchange(before, last)});
    }
    return pieces;
  }

  void refine(const Team& team, const SortPrefix& prefix, std::span<SortEntry> sorted,
              uint64_t before) const {
    for (auto first = sorted.begin(), end = first; first != sorted.end(); first = end) {
      const uint64_t own = first->prefix;
      for (++end; end != sorted.end() && end->prefix == own;) ++end;
      if (end - first > 1) sort(team, {first, end}, prefix.progress());
      first->prefix = prefix.shared_keys(std::exchange(before, own), own);
    }
  }

  void sort_by_comparing(std::span<SortEntry> run, uint32_t first_key) const {
    const std::span keys = keys_.subspan(first_key);
    for (size_t i = 0; i < run.size(); ++i) run[i].prefix = i;
    std::ranges::sort(run, [&](const SortEntry& left, const SortEntry& right) {
      poll_interrupt();
      const int order = compare_tuples(keys, left.tuple, right.tuple);
      return order != 0 ? order < 0 : left.prefix < right.prefix;
    });
    for (size_t i = 1; i < run.size(); ++i)
      run[i].prefix = first_key + first_difference(keys, run[i - 1].tuple, run[i].tuple).second;
  }

  std::span<const SortField> keys_;
  SortEntry* entries_;
  SortEntry* spare_;
};

}  // namespace

void sort_entries(const Team& team, std::span<const SortField> keys, std::span<SortEntry> entries) {
  if (entries.empty()) return;
  std::array<SortEntry, 256> few;
  const auto many = entries.size() > few.size() && !keys.empty()
                        ? QueryArray<SortEntry>(entries.size())
                        : QueryArray<SortEntry>();
  EntrySort(keys, entries.data(), many.size() > 0 ? many.data() : few.data())
      .sort(team, entries, {});
  entries.front().prefix = 0;
}

}  // namespace tine::runtime
