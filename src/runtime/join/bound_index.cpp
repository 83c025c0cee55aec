#include "runtime/join/bound_index.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cstring>

#include "memory/charged.hpp"
#include "runtime/sort/entry_sort.hpp"
#include "runtime/sort/steps.hpp"

namespace tine::runtime {

void BoundIndex::build(const Team& team, const BoundSpec& spec, const JoinIndex& index,
                       size_t slots, size_t tuple_size) {
  constexpr size_t kSlotsAtOnce = 64;
  tuples_ = index.tuples;
  tuple_size_ = tuple_size;
  if (!index.starts) return;
  const size_t longest_unsorted = spec.sorts_all ? 1 : kLongestUnsearchedSlot;
  const auto size_of = [&](size_t slot) -> size_t {
    return index.starts[slot + 1] - index.starts[slot];
  };
  const auto is_large = [&](size_t slot) {
    return size_of(slot) > std::max<size_t>(kSortStep, index.count / 16);
  };
  const size_t tasks = std::min(slots, kSlotsAtOnce * team.size());
  if (!spec.order.empty()) {
    team.for_each(tasks, [&](uint32_t task) {
      for (size_t slot = task * slots / tasks; slot < (task + 1) * slots / tasks; ++slot) {
        if (size_of(slot) > longest_unsorted && !is_large(slot))
          sort_slot(team.alone(), spec.order, index.starts[slot], size_of(slot));
      }
    });
  }
  size_t longest = 0;
  for (size_t slot = 0; slot < slots; ++slot) {
    longest = std::max(longest, size_of(slot));
    if (!spec.order.empty() && is_large(slot))
      sort_slot(team, spec.order, index.starts[slot], size_of(slot));
  }
  if (longest <= kLongestUnsearchedSlot) return;

  if (spec.sorted_offset) sorted_words_ = words_at(*spec.sorted_offset, index.count);
  if (!spec.other_offset) return;
  maxima_.push_back(words_at(*spec.other_offset, index.count));
  while (maxima_.back().size() > 1) {
    const QueryArray<int64_t>& below = maxima_.back();
    QueryArray<int64_t> level(((below.size() - 1) >> kFanOutBits) + 1);
    std::ranges::fill(level, INT64_MIN);
    for (size_t i = 0; i < below.size(); ++i)
      level[i >> kFanOutBits] = std::max(level[i >> kFanOutBits], below[i]);
    maxima_.push_back(std::move(level));
  }
}

void BoundIndex::sort_slot(const Team& team, std::span<const SortField> order, size_t first,
                           size_t count) const {
  char* const tuples = tuples_ + first * tuple_size_;
  boost::container::small_vector<std::byte, 2048, ChargedAllocator<std::byte>> unsorted(
      count * tuple_size_, boost::container::default_init);
  std::memcpy(unsorted.data(), tuples, unsorted.size());
  boost::container::small_vector<SortEntry, 64, ChargedAllocator<SortEntry>> entries(count);
  for (size_t i = 0; i < count; ++i)
    entries[i].tuple = reinterpret_cast<char*>(&unsorted[i * tuple_size_]);
  sort_entries(team, order, {entries.data(), count});
  for (size_t i = 0; i < count; ++i)
    copy_tuple(tuples + i * tuple_size_, entries[i].tuple, tuple_size_);
}

QueryArray<int64_t> BoundIndex::words_at(uint32_t offset, size_t count) const {
  QueryArray<int64_t> words(count);
  for (size_t i = 0; i < count; ++i)
    words[i] = load_unaligned<int64_t>(tuples_ + i * tuple_size_ + offset);
  return words;
}

char* BoundIndex::find_sorted(char* first, char* end, int64_t bound) const noexcept {
  // Without branches, which would each be a guess.
  size_t low = number_of(first);
  size_t count = number_of(end) - low;
  for (; count > 1; count -= count / 2) {
    __builtin_prefetch(&sorted_words_[low + count / 4]);
    __builtin_prefetch(&sorted_words_[low + count / 2 + count / 4]);
    low += count / 2 & -size_t{sorted_words_[low + count / 2 - 1] < bound};
  }
  return tuples_ + (low + (sorted_words_[low] < bound)) * tuple_size_;
}

char* BoundIndex::find_other(char* first, char* end, int64_t bound) const noexcept {
  if (maxima_.empty()) return first;
  const size_t last = number_of(end);
  size_t level = 0;
  for (size_t at = number_of(first); at << kFanOutBits * level < last;) {
    if (maxima_[level][at] >= bound) {
      if (level == 0) return tuples_ + at * tuple_size_;
      --level;
      at <<= kFanOutBits;
    } else if (++at % (1 << kFanOutBits) == 0 && level + 1 < maxima_.size()) {
      ++level;
      at >>= kFanOutBits;
    }
  }
  return end;
}

}  // namespace tine::runtime
