#include "runtime/sort/sorter.hpp"

#include <algorithm>

#include <cstring>
#include <utility>

#include "memory/charged.hpp"
#include "runtime/sort/entry_sort.hpp"
#include "runtime/sort/steps.hpp"

namespace tine::runtime {
namespace {

constexpr int64_t kLargestUsefulLimit = int64_t{1} << 40;
constexpr int64_t kLeastPruningRoom = 256;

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
  list_entries();
  sort_entries(team_, spec_.keys, entries());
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
  std::vector<size_t> starts{0};
  for (const auto [begin, end] : ranges_)
    starts.push_back(starts.back() + (end - begin) / tuple_size_);
  (count() > kSortStep ? team_ : team_.alone()).for_each(ranges_.size(), [&](uint32_t number) {
    SortEntry* next = &entries_[starts[number]];
    const auto [begin, end] = ranges_[number];
    for (char* tuple = begin; tuple != end; tuple += tuple_size_) *next++ = {tuple, 0};
  });
}

}  // namespace tine::runtime
