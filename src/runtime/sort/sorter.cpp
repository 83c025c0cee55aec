#include "runtime/sort/sorter.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cstring>
#include <utility>

#include "memory/charged.hpp"

namespace tine::runtime {
namespace {

constexpr int64_t kLargestUsefulLimit = int64_t{1} << 40;
constexpr int64_t kLeastPruningRoom = 256;
constexpr size_t kSortBucketEntries = 8 << 10;
constexpr size_t kMostSortBuckets = 256;
constexpr size_t kSamplesPerBucket = 16;

void sort_entries(std::span<SortEntry> entries, const SortPrefix& less) {
  boost::sort::pdqsort(entries.begin(), entries.end(), less);
}

std::vector<SortEntry> choose_splitters(std::span<const SortEntry> entries, size_t buckets,
                                        const SortPrefix& less) {
  std::vector<SortEntry> sample(buckets * kSamplesPerBucket);
  for (size_t i = 0; i < sample.size(); ++i)
    sample[i] = entries[i * entries.size() / sample.size()];
  sort_entries(sample, less);
  std::vector<SortEntry> splitters;
  for (size_t i = 1; i < buckets; ++i) splitters.push_back(sample[i * kSamplesPerBucket]);
  return splitters;
}

}  // namespace

Sorter::Sorter(Worker& worker, const SortSpec* spec, int64_t limit, bool shared)
    : TupleStore(worker, spec->tuple_size, shared),
      spec_(*spec),
      limit_(limit < 0 ? kLargestUsefulLimit : std::clamp<int64_t>(limit, 1, kLargestUsefulLimit)),
      cutoffs_(team_.size(), {.room = limit_ + std::max(limit_, kLeastPruningRoom)}) {}

void Sorter::prune(Worker& worker) {
  TupleBuffer& tuples = locals_[team_.member(worker)].tuples;
  ChargedVector<const char*> order;
  tuples.for_each([&](const char* tuple) { order.push_back(tuple); });
  std::ranges::nth_element(order, order.begin() + (limit_ - 1), [&](const char* a, const char* b) {
    return compare_tuples(spec_.keys, a, b) < 0;
  });

  TupleBuffer kept(tuple_size_);
  char* last = nullptr;
  for (const char* tuple : std::span(order).first(limit_)) {
    last = kept.append();
    std::memcpy(last, tuple, tuple_size_);
  }
  tuples = std::move(kept);
  cutoffs_[team_.member(worker)] = {last, std::max(limit_, kLeastPruningRoom)};
}

const TupleRange& Sorter::sort() {
  seal();
  const Team team = count() < 2 * kSortBucketEntries ? team_.alone() : team_;
  list_entries();
  // Without keys, as in `row_number() over ()`, the rows keep the order in which they came.
  if (!spec_.keys.empty()) {
    const SortPrefix less(team, spec_.keys, entries());
    count() < 2 * kSortBucketEntries ? sort_entries(entries(), less) : sort_in_buckets(less);
  }
  char* first = reinterpret_cast<char*>(entries_.data());
  sorted_ = {first, first + std::min<size_t>(count(), limit_) * sizeof(SortEntry)};
  return sorted_;
}

void Sorter::sort_into_morsels() {
  constexpr ptrdiff_t kMorselBytes = 2048 * sizeof(SortEntry);
  const auto [begin, end] = sort();
  ranges_.clear();
  for (char* next = begin; next != end; next = ranges_.back().end)
    ranges_.push_back({next, next + std::min(kMorselBytes, end - next)});
}

void Sorter::list_entries() {
  entries_ = QueryArray<SortEntry>(count());
  SortEntry* next = entries_.data();
  for (const auto [begin, end] : ranges_) {
    for (char* tuple = begin; tuple != end; tuple += tuple_size_) *next++ = {tuple, 0};
  }
}

/// A sample sort: stripes of the input are dealt to buckets, which are then sorted independently.
void Sorter::sort_in_buckets(const SortPrefix& less) {
  const size_t buckets = std::min(count() / kSortBucketEntries, kMostSortBuckets);
  const size_t stripes = buckets;
  const std::vector<SortEntry> splitters = choose_splitters(entries(), buckets, less);
  const auto stripe_start = [&](size_t stripe) { return stripe * count() / stripes; };

  const QueryArray<uint8_t> bucket_of(count());
  std::vector<size_t> places(stripes * buckets);
  team_.for_each(stripes, [&](uint32_t stripe) {
    for (size_t i = stripe_start(stripe), end = stripe_start(stripe + 1); i < end; ++i) {
      bucket_of[i] = std::ranges::upper_bound(splitters, entries_[i], less) - splitters.begin();
      ++places[stripe * buckets + bucket_of[i]];
    }
  });

  std::vector<size_t> bucket_starts{0};
  for (size_t bucket = 0, place = 0; bucket < buckets; ++bucket) {
    for (size_t stripe = 0; stripe < stripes; ++stripe) {
      place += std::exchange(places[stripe * buckets + bucket], place);
    }
    bucket_starts.push_back(place);
  }

  QueryArray<SortEntry> dealt(count());
  team_.for_each(stripes, [&](uint32_t stripe) {
    for (size_t i = stripe_start(stripe), end = stripe_start(stripe + 1); i < end; ++i) {
      dealt[places[stripe * buckets + bucket_of[i]]++] = entries_[i];
    }
  });
  entries_ = std::move(dealt);
  team_.for_each(buckets, [&](uint32_t bucket) {
    const size_t start = bucket_starts[bucket];
    sort_entries(entries().subspan(start, bucket_starts[bucket + 1] - start), less);
  });
}

}  // namespace tine::runtime
