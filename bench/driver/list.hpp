#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace tine::bench::driver {

std::string_view trimmed(std::string_view text);
/// The items between commas and line ends, trimmed, without the empty ones.
std::vector<std::string_view> split_list(std::string_view list);
/// Nothing unless all of `text` is a number that fits.
std::optional<uint32_t> whole_number(std::string_view text);

}  // namespace tine::bench::driver
