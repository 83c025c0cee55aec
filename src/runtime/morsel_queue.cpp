#include "runtime/morsel_queue.hpp"

#include <algorithm>

namespace tine::runtime {

MorselQueue::MorselQueue(const Morsels& morsels)
    : lanes_(morsels.nodes.empty() ? 1 : std::ranges::max(morsels.nodes) + 1) {
  if (morsels.nodes.empty()) {
    lanes_.front().end = morsels.count;
    return;
  }
  order_.reserve(morsels.count);
  for (uint32_t node = 0; node < lanes_.size(); ++node) {
    lanes_[node].next = order_.size();
    for (uint32_t morsel = 0; morsel < morsels.count; ++morsel) {
      if (morsels.nodes[morsel] == node) order_.push_back(morsel);
    }
    lanes_[node].end = order_.size();
  }
}

std::optional<uint32_t> MorselQueue::take(uint32_t node) {
  if (closed_.load(std::memory_order_relaxed)) return std::nullopt;
  for (size_t distance = 0; distance < lanes_.size(); ++distance) {
    Lane& lane = lanes_[(node + distance) % lanes_.size()];
    if (lane.next.load(std::memory_order_relaxed) >= lane.end) continue;
    const uint32_t position = lane.next.fetch_add(1, std::memory_order_relaxed);
    if (position < lane.end) return order_.empty() ? position : order_[position];
  }
  return std::nullopt;
}

bool MorselQueue::is_empty() const {
  return closed_ ||
         std::ranges::all_of(lanes_, [](const Lane& lane) { return lane.next >= lane.end; });
}

}  // namespace tine::runtime
