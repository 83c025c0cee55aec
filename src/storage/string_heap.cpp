#include "storage/string_heap.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "memory/write_cards.hpp"

namespace tine::storage {

std::string_view StringHeap::add(std::string_view text) {
  char* const copy = reserve(text.size());
  text.copy(copy, text.size());
  WriteCards::mark_range(copy, text.size());
  return {copy, text.size()};
}

char* StringHeap::reserve(size_t bytes) {
  constexpr size_t kSmallestBlock = size_t{1} << 10;
  constexpr size_t kLargestBlock = size_t{256} << 10;

  const std::lock_guard lock(lock_);
  if (bytes > static_cast<size_t>(end_ - next_)) [[unlikely]] {
    const size_t size = std::clamp(appended_bytes(), kSmallestBlock, kLargestBlock);
    // A large string gets a block to itself, so that the current one is not cut short.
    const bool alone = bytes > size / 4;
    const Block& block = blocks_.emplace_back(placement_, alone ? bytes : size, node_);
    appended_ += block.size();
    if (alone) return block.data();
    next_ = block.data();
    end_ = next_ + size;
  }
  return std::exchange(next_, next_ + bytes);
}

}  // namespace tine::storage
