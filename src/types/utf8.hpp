#pragma once

#include <cstddef>
#include <string_view>

#include "memory/charged.hpp"

namespace tine::utf8 {

constexpr bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

/// The offset of the first byte that is NUL or no part of a valid character, or npos.
size_t find_invalid(std::string_view text);
/// Throws 22021 unless `text` may be held in a text value.
void validate(std::string_view text);

bool is_ascii(std::string_view text);

// The rest take valid text.

/// The number of characters.
size_t length(std::string_view text);
/// The size in bytes of the first `characters` characters, or of all if there are fewer.
size_t prefix_size(std::string_view text, size_t characters);
/// Removes the first character from `text`, which is not empty, and returns its bytes.
std::string_view take_character(std::string_view& text);
char32_t code_point(std::string_view character);
void append(ChargedString& out, char32_t code_point);

}  // namespace tine::utf8
