#pragma once

#include <chrono>

namespace tine {

/// Makes all background work of this process come round `factor` times as often, so that a test
/// sees in seconds what takes minutes. Set it before a database is opened.
void set_background_speed(unsigned factor);

/// How long a period of background work lasts at that speed.
std::chrono::microseconds paced(std::chrono::milliseconds period);

}  // namespace tine
