#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "bench/common/random.hpp"

namespace tine::bench::driver {

/// The kinds of transaction, and how often each is drawn.
class Mix {
 public:
  struct Kind {
    std::string name;
    uint32_t weight = 1;
  };

  void add(Kind kind);
  /// From "payment=3,delivery=1", which gives 0 to the others, or from a weight for each kind.
  void set_weights(std::string_view list);

  const std::vector<Kind>& kinds() const { return kinds_; }
  size_t draw(Random& random) const {
    size_t kind = 0;
    for (int64_t left = random.between(1, total_); (left -= kinds_[kind].weight) > 0;) ++kind;
    return kind;
  }

 private:
  std::vector<Kind> kinds_;
  int64_t total_ = 0;
};

}  // namespace tine::bench::driver
