#include "storage/string_heap.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

namespace tine::storage {

std::string_view StringHeap::add(std::string_view text) {
  constexpr size_t kSmallestBlock = size_t{1} << 10;
  constexpr size_t kLargestBlock = size_t{256} << 10;

  std::unique_lock lock(lock_);
  if (text.size() > static_cast<size_t>(end_ - next_)) [[unlikely]] {
    const size_t size = std::clamp(appended_bytes(), kSmallestBlock, kLargestBlock);
    // A large string gets a block to itself, so that the current one is not cut short.
    const bool alone = text.size() > size / 4;
    // What replaces settled strings piles up for long, and is not worth copying at every fork.
    const Placement placement = base_ ? Placement::Paged : placement_;
    const Block& block = blocks_.emplace_back(placement, alone ? text.size() : size, node_);
    appended_ += block.size();
    if (alone) {
      char* const copy = block.data();
      lock.unlock();
      return {copy, text.copy(copy, text.size())};
    }
    next_ = block.data();
    end_ = next_ + size;
  }
  char* const copy = std::exchange(next_, next_ + text.size());
  lock.unlock();
  return {copy, text.copy(copy, text.size())};
}

}  // namespace tine::storage
