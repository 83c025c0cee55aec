#include "runtime/sort/radix_sort.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>
#include <vector>

#include "runtime/sort/steps.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::runtime {
namespace {

constexpr size_t kMostInserted = 24;
constexpr int kMostDigitBits = 11;
/// Dealing to memory has a line in flight for each bucket.
constexpr int kUncachedDigitBits = 8;
constexpr size_t kFewestShared = 4 * kSortStep;

struct PrefixRange {
  void add(std::span<const SortEntry> entries, uint64_t before) {
    for (const SortEntry& entry : entries) {
      low = std::min(low, entry.prefix);
      high = std::max(high, entry.prefix);
      is_sorted &= std::exchange(before, entry.prefix) <= entry.prefix;
    }
  }

  uint64_t low = UINT64_MAX;
  uint64_t high = 0;
  bool is_sorted = true;
};

/// The leading bits of a prefix's distance from the least, so that no bucket is wasted on outliers
/// that an earlier round has set apart.
struct RadixDigit {
  RadixDigit(const PrefixRange& range, int bits)
      : low(range.low),
        shift(std::max(static_cast<int>(std::bit_width(range.high - low)) - bits, 0)),
        count(((range.high - low) >> shift) + 1) {}

  size_t operator()(const SortEntry& entry) const { return (entry.prefix - low) >> shift; }

  uint64_t low;
  int shift;
  size_t count;
};

/// Also copies, unless `from` is `to`.
void insertion_sort(const SortEntry* from, SortEntry* to, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    const SortEntry entry = from[i];
    size_t place = i;
    for (; place > 0 && to[place - 1].prefix > entry.prefix; --place) to[place] = to[place - 1];
    to[place] = entry;
  }
}

/// Sorts the entries at `from`, using `other`. They end up in `result`, which is one of the two.
void sort_alone(SortEntry* from, SortEntry* other, SortEntry* result, size_t count) {
  if (count <= kMostInserted) return insertion_sort(from, result, count);
  PrefixRange range;
  range.add({from, count}, 0);
  if (range.is_sorted) {
    if (from != result) std::copy_n(from, count, result);
    return;
  }
  const RadixDigit digit(range, std::min<int>(std::bit_width(count), kMostDigitBits));
  std::array<uint32_t, 1 << kMostDigitBits> places;
  std::fill_n(places.begin(), digit.count, 0);
  for (const SortEntry& entry : std::span(from, count)) ++places[digit(entry)];
  for (uint32_t bucket = 0, start = 0; bucket < digit.count; ++bucket)
    start += std::exchange(places[bucket], start);
  for (const SortEntry& entry : std::span(from, count)) other[places[digit(entry)]++] = entry;

  // One insertion sort finishes all the small buckets between two large ones.
  size_t done = 0;
  for (size_t bucket = 0, start = 0; bucket < digit.count; start = places[bucket++]) {
    if (places[bucket] - start <= kMostInserted) continue;
    insertion_sort(other + done, result + done, start - done);
    sort_alone(other + start, from + start, result + start, places[bucket] - start);
    done = places[bucket];
  }
  insertion_sort(other + done, result + done, count - done);
}

PrefixRange range_of(const Team& team, std::span<SortEntry> entries) {
  std::vector<PrefixRange> ranges(step_count(entries.size()));
  for_each_step(team, entries, [&](size_t number, std::span<SortEntry> step) {
    PrefixRange range;
    range.add(step, number == 0 ? 0 : step.data()[-1].prefix);
    ranges[number] = range;
  });
  PrefixRange all;
  for (const PrefixRange& range : ranges)
    all = {std::min(all.low, range.low), std::max(all.high, range.high),
           all.is_sorted && range.is_sorted};
  return all;
}

/// Returns where each bucket starts, and the end.
std::vector<size_t> deal(const Team& team, std::span<SortEntry> entries, SortEntry* to,
                         RadixDigit digit) {
  const size_t steps = step_count(entries.size());
  const QueryArray<size_t> places(steps * digit.count);
  for_each_step(team, entries, [&](size_t number, std::span<SortEntry> step) {
    size_t* const counts = &places[number * digit.count];
    std::fill_n(counts, digit.count, 0);
    for (const RadixDigit own = digit; const SortEntry& entry : step) ++counts[own(entry)];
  });
  std::vector<size_t> starts{0};
  for (size_t bucket = 0, place = 0; bucket < digit.count; ++bucket) {
    for (size_t step = 0; step < steps; ++step)
      place += std::exchange(places[step * digit.count + bucket], place);
    starts.push_back(place);
  }
  for_each_step(team, entries, [&](size_t number, std::span<SortEntry> step) {
    size_t* const next = &places[number * digit.count];
    for (const RadixDigit own = digit; const SortEntry& entry : step)
      to[next[own(entry)]++] = entry;
  });
  return starts;
}

void sort_together(const Team& team, SortEntry* from, SortEntry* other, SortEntry* result,
                   size_t count) {
  if (count < kFewestShared) return sort_alone(from, other, result, count);
  const PrefixRange range = range_of(team, {from, count});
  if (range.is_sorted) {
    if (from == result) return;
    return for_each_step(team, {from, count}, [&](size_t, std::span<SortEntry> step) {
      std::ranges::copy(step, result + (step.data() - from));
    });
  }
  const std::vector<size_t> starts =
      deal(team, {from, count}, other, RadixDigit(range, kUncachedDigitBits));
  const auto sort_bucket = [&](const Team& sorters, size_t bucket) {
    const size_t start = starts[bucket];
    sort_together(sorters, other + start, from + start, result + start, starts[bucket + 1] - start);
  };
  const auto is_large = [&](size_t bucket) {
    return starts[bucket + 1] - starts[bucket] > count / (4 * team.size());
  };
  team.for_each(starts.size() - 1, [&](uint32_t bucket) {
    if (!is_large(bucket)) sort_bucket(team.alone(), bucket);
  });
  for (size_t bucket = 0; bucket + 1 < starts.size(); ++bucket) {
    if (is_large(bucket)) sort_bucket(team, bucket);
  }
}

}  // namespace

void radix_sort(const Team& team, std::span<SortEntry> entries, SortEntry* spare) {
  sort_together(team, entries.data(), spare, entries.data(), entries.size());
}

}  // namespace tine::runtime
