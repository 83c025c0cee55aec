#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

#include "memory/block.hpp"
#include "memory/spin_lock.hpp"

namespace tine::storage {

/// The bytes of one hot vector's long strings. They are only ever appended, so a reader needs no
/// lock, and space comes back when the vector is rewritten.
class StringHeap {
 public:
  StringHeap(Placement placement, int node) : placement_(placement), node_(node) {}

  std::string_view add(std::string_view text);
  /// Notes that a string of this size was overwritten.
  void discard(size_t size) { garbage_.fetch_add(size, std::memory_order_relaxed); }

  /// Frozen bytes that strings may point into as well, and that no fork has to copy.
  void set_base(std::shared_ptr<const Block> base) { base_ = std::move(base); }
  const std::shared_ptr<const Block>& base() const { return base_; }

  size_t appended_bytes() const { return appended_.load(std::memory_order_relaxed); }
  size_t bytes() const { return appended_bytes() + (base_ ? base_->size() : 0); }
  size_t garbage_bytes() const { return garbage_.load(std::memory_order_relaxed); }

 private:
  char* reserve(size_t bytes);

  SpinLock lock_;
  const Placement placement_;
  const int node_;
  char* next_ = nullptr;
  char* end_ = nullptr;
  std::atomic<size_t> appended_{0};  ///< The size of the blocks.
  std::atomic<size_t> garbage_{0};
  std::vector<Block> blocks_;
  std::shared_ptr<const Block> base_;
};

}  // namespace tine::storage
