#include "base/pace.hpp"

#include <atomic>

namespace tine {
namespace {

std::atomic<unsigned> background_speed{1};

}  // namespace

void set_background_speed(unsigned factor) { background_speed = factor; }

std::chrono::microseconds paced(std::chrono::milliseconds period) {
  return std::chrono::microseconds(period) / background_speed.load();
}

}  // namespace tine
