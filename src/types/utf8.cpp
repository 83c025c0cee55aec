#include "types/utf8.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

#include "base/error.hpp"

namespace tine::utf8 {
namespace {

constexpr uint64_t kHighBits = 0x8080808080808080;
constexpr uint64_t kLowBits = 0x0101010101010101;

size_t size_from_lead(char lead) {
  return std::max(std::countl_one(static_cast<uint8_t>(lead)), 1);
}

/// The size of the character at the front of `text`, or 0 if it is malformed or NUL.
size_t valid_size(std::string_view text) {
  const size_t size = size_from_lead(text[0]);
  if (size == 1) return text[0] != 0 && !is_continuation(text[0]);
  if (size > 4 || size > text.size()) return 0;
  if (!std::all_of(text.begin() + 1, text.begin() + size, is_continuation)) return 0;
  constexpr char32_t kLeast[] = {0, 0, 0x80, 0x800, 0x10000};
  const char32_t code = code_point(text.substr(0, size));
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= kLeast[size] && code <= 0x10FFFF && !surrogate ? size : 0;
}

}  // namespace

size_t find_invalid(std::string_view text) {
  for (size_t i = 0; i < text.size();) {
    if (uint64_t word = 0; text.size() - i >= sizeof word) {
      std::memcpy(&word, text.data() + i, sizeof word);
      if (((word | (word - kLowBits)) & kHighBits) == 0) {  // Eight bytes from 1 to 127.
        i += sizeof word;
        continue;
      }
    }
    const size_t size = valid_size(text.substr(i));
    if (size == 0) return i;
    i += size;
  }
  return std::string_view::npos;
}

void validate(std::string_view text) {
  const size_t offset = find_invalid(text);
  if (offset == std::string_view::npos) return;
  const size_t size = size_from_lead(text[offset]);
  std::string bytes;
  for (const char byte : text.substr(offset, size > 4 ? 1 : size)) {
    bytes += fmt::format(" 0x{:02x}", static_cast<uint8_t>(byte));
  }
  throw Error(sqlstate::kCharacterNotInRepertoire, "invalid byte sequence for encoding \"UTF8\":{}",
              bytes);
}

bool is_ascii(std::string_view text) {
  uint64_t bits = 0;
  for (uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    bits |= word;
  }
  for (const char byte : text) bits |= static_cast<uint8_t>(byte);
  return (bits & kHighBits) == 0;
}

size_t length(std::string_view text) {
  size_t count = 0;
  for (const char byte : text) count += !is_continuation(byte);
  return count;
}

size_t prefix_size(std::string_view text, size_t characters) {
  if (characters >= text.size()) return text.size();
  size_t size = 0;
  for (; size < text.size(); ++size) {
    if (!is_continuation(text[size]) && characters-- == 0) break;
  }
  return size;
}

std::string_view take_character(std::string_view& text) {
  const std::string_view character = text.substr(0, size_from_lead(text[0]));
  text.remove_prefix(character.size());
  return character;
}

char32_t code_point(std::string_view character) {
  char32_t code = static_cast<uint8_t>(character[0]);
  if (character.size() > 1) code &= 0x7FU >> character.size();
  for (const char byte : character.substr(1)) code = code << 6 | (byte & 0x3F);
  return code;
}

void append(ChargedString& out, char32_t code_point) {
  const int following = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
  constexpr uint8_t kLead[] = {0, 0xC0, 0xE0, 0xF0};
  out += static_cast<char>(kLead[following] | code_point >> (6 * following));
  for (int i = following - 1; i >= 0; --i) {
    out += static_cast<char>(0x80 | (code_point >> (6 * i) & 0x3F));
  }
}

}  // namespace tine::utf8
