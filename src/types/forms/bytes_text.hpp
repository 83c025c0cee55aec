#pragma once

#include <string>
#include <string_view>

namespace tine {

inline constexpr size_t kUuidSize = 16;

std::string parse_uuid(std::string_view text);
void append_uuid(std::string& out, std::string_view bytes);

// The encodings of bytea.

std::string decode_hex(std::string_view text);
std::string decode_escapes(std::string_view text);
std::string decode_base64(std::string_view text);
void append_hex(std::string& out, std::string_view bytes);
void append_escapes(std::string& out, std::string_view bytes);
/// In lines of 76 characters.
void append_base64(std::string& out, std::string_view bytes);

}  // namespace tine
