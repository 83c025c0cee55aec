#pragma once

#include <string_view>

#include "memory/charged.hpp"

namespace tine {

inline constexpr size_t kUuidSize = 16;

ChargedString parse_uuid(std::string_view text);
void append_uuid(ChargedString& out, std::string_view bytes);

// The encodings of bytea.

ChargedString decode_hex(std::string_view text);
ChargedString decode_escapes(std::string_view text);
ChargedString decode_base64(std::string_view text);
void append_hex(ChargedString& out, std::string_view bytes);
void append_escapes(ChargedString& out, std::string_view bytes);
/// In lines of 76 characters.
void append_base64(ChargedString& out, std::string_view bytes);

}  // namespace tine
