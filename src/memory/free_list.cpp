#include "memory/free_list.hpp"

#include <iterator>

namespace tine {

char* FreeList::take(size_t size) {
  const auto fit = by_size_.lower_bound({size, nullptr});
  if (fit == by_size_.end()) return nullptr;
  const auto [available, memory] = *fit;
  if (available > size) insert(memory + size, available - size);
  erase(memory);
  return memory;
}

void FreeList::add(char* memory, size_t size) {
  if (by_address_.contains(memory + size)) size += erase(memory + size);
  char* const start = start_of_extent_before(memory);
  if (start != memory) size += erase(start);
  insert(start, size);
}

char* FreeList::start_of_extent_before(char* end) const {
  const auto after = by_address_.lower_bound(end);
  if (after == by_address_.begin()) return end;
  const auto [start, size] = *std::prev(after);
  return start + size == end ? start : end;
}

void FreeList::for_each_at_least(size_t size, Visit visit) const {
  for (auto it = by_size_.lower_bound({size, nullptr}); it != by_size_.end(); ++it)
    visit({it->second, it->first});
}

void FreeList::insert(char* memory, size_t size) {
  by_address_.emplace(memory, size);
  by_size_.emplace(size, memory);
}

size_t FreeList::erase(char* memory) {
  const size_t size = by_address_.extract(memory).mapped();
  by_size_.erase({size, memory});
  return size;
}

}  // namespace tine
