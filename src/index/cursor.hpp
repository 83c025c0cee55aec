#pragma once

#include <cstdint>
#include <span>
#include <type_traits>

#include "index/art.hpp"
#include "index/key.hpp"

namespace tine::index {

/// One end of a range. Keys are compared with it on its length only, so it may be the first
/// columns of a key. The default is no bound.
struct Bound {
  Key prefix;
  bool inclusive = true;
};

enum class Direction : uint8_t { Forward, Backward };

/// Lists the values of a key range, in the order of (key, value) or its reverse.
///
/// It reads ahead in growing batches and resumes by key, holding no lock and no node between
/// calls. So the tree may change meanwhile, and the cursor may be dropped at any time. An entry
/// that is there throughout is listed exactly once; one inserted or erased meanwhile may be.
class Cursor {
 public:
  static constexpr uint32_t kMaxBatch = 64;

  Cursor() {}  // User-provided, so that value-initialisation leaves the buffers alone.

  /// Copies the bounds. `first_batch` is how many values the caller expects to need.
  void open(const Art& tree, Bound lower, Bound upper, Direction direction = Direction::Forward,
            uint32_t first_batch = 16);

  /// All keys that start with `prefix`, which may be a whole key.
  void open(const Art& tree, Key prefix, Direction direction = Direction::Forward,
            uint32_t first_batch = 16) {
    open(tree, {prefix}, {prefix}, direction, first_batch);
  }

  bool next(uint64_t& value) {
    if (position_ == count_ && !refill()) return false;
    value = values_[position_++];
    return true;
  }

  /// Takes all values that have been read ahead, for callers that prefetch rows. Empty at the end.
  std::span<const uint64_t> next_batch() {
    if (position_ == count_ && !refill()) return {};
    const std::span<const uint64_t> batch(values_ + position_, count_ - position_);
    position_ = count_;
    return batch;
  }

 private:
  template <Direction>
  class Walk;

  struct Limit {
    void assign(Bound bound);

    uint32_t size;
    bool inclusive;
    uint8_t bytes[KeyBuffer::kCapacity];
  };

  bool refill();

  const Art* tree_;
  uint32_t position_;
  uint32_t count_;
  uint32_t batch_size_;
  Direction direction_;
  bool exhausted_;
  uint64_t values_[kMaxBatch];
  Limit start_;  ///< Moves past each batch.
  Limit stop_;
};

static_assert(std::is_trivially_destructible_v<Cursor>);

}  // namespace tine::index
