#pragma once

#include <cstdint>
#include <string_view>

namespace tine::runtime {

enum class Priority : uint8_t { High, Normal, Low };

inline constexpr std::string_view kPriorityNames[] = {"high", "normal", "low"};

}  // namespace tine::runtime
