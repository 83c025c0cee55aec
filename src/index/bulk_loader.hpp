#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "index/art.hpp"

namespace tine::index {

/// Collects entries in any order and builds a tree bottom-up, each node at its final size.
/// For keys that arrive nearly sorted, Art::insert is as fast and needs no buffer.
class BulkLoader {
 public:
  /// Throws if the key exceeds kMaxKeySize.
  void add(Key key, uint64_t value);
  /// The memory that collecting and sorting take, without the tree's.
  size_t bytes() const { return bytes_.size() + 3 * sizeof(uint64_t) * entries_.size(); }

  /// Moves the entries into `tree`, one by one if it is not empty. Returns the values that share
  /// their key with another, leaving out at most one for each key.
  std::vector<uint64_t> load_into(Art& tree);

 private:
  class Build;

  std::string bytes_;
  std::vector<uint64_t> entries_;  ///< Offset into bytes_ * 2^16 + size.
};

}  // namespace tine::index
