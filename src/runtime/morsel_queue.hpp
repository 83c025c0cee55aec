#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/dispatcher.hpp"

namespace tine::runtime {

/// Gives each morsel out once: to a worker on the morsel's own NUMA node while that node has any
/// left, and then to whoever asks.
class MorselQueue {
 public:
  explicit MorselQueue(const Morsels& morsels);

  std::optional<uint32_t> take(uint32_t node);
  bool is_empty() const;
  /// Withholds the morsels that nobody has taken yet.
  void close() { closed_ = true; }

 private:
  /// One node's part of `order_`.
  struct alignas(64) Lane {
    std::atomic<uint32_t> next = 0;
    uint32_t end = 0;
  };

  std::vector<uint32_t> order_;  ///< Empty if the morsels go out by their numbers.
  std::vector<Lane> lanes_;
  std::atomic<bool> closed_ = false;
};

}  // namespace tine::runtime
