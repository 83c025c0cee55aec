#pragma once

#include <chrono>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// The spellings that settings take. Each parser throws 22023 for anything else.

namespace tine::engine {

bool parse_switch(std::string_view text);
std::string_view switch_text(bool value);

/// The position of `text` among `choices`, in any letter case.
size_t parse_choice(std::string_view text, std::span<const std::string_view> choices);

int parse_bounded(std::string_view text, int lowest, int highest);

/// A number with a unit from "us" to "d"; milliseconds without one.
std::chrono::milliseconds parse_duration(std::string_view text);
/// In the largest unit that divides it.
std::string duration_text(std::chrono::milliseconds duration);

/// Items between commas, in lower case and without blanks around them.
std::vector<std::string> parse_list(std::string_view text);

}  // namespace tine::engine
