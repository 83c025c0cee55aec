#pragma once

#include <thread>

namespace tine::engine {

struct Services;

/// Collects the versions that idle sessions have left behind.
class Housekeeper {
 public:
  explicit Housekeeper(Services& services);

 private:
  std::jthread thread_;
};

}  // namespace tine::engine
