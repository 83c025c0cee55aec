#include "types/utf8.hpp"

#include <emmintrin.h>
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
  uint64_t word = 0;
  if (text.size() < sizeof word) {
    for (const char byte : text) bits |= static_cast<uint8_t>(byte);
  } else {
    for (size_t next = 0; next < text.size(); next += sizeof word) {
      std::memcpy(&word, text.data() + std::min(next, text.size() - sizeof word), sizeof word);
      bits |= word;
    }
  }
  return (bits & kHighBits) == 0;
}

size_t length(std::string_view text) {
  constexpr size_t kLanes = sizeof(__m128i);
  if (text.size() < kLanes)
    return std::ranges::count_if(text, [](char byte) { return !is_continuation(byte); });
  // A bit for each of 16 bytes that continues a character. Text without any costs no counting.
  const auto continuations = [&](size_t at) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text.data() + at));
    return static_cast<unsigned>(_mm_movemask_epi8(_mm_cmplt_epi8(bytes, _mm_set1_epi8(-64))));
  };
  size_t count = text.size();
  size_t at = 0;
  for (; at + kLanes < text.size(); at += kLanes) {
    if (const unsigned bits = continuations(at)) count -= std::popcount(bits);
  }
  const unsigned last = continuations(text.size() - kLanes) >> (at + kLanes - text.size());
  return last == 0 ? count : count - std::popcount(last);
}

size_t prefix_size(std::string_view text, size_t characters) {
  if (characters >= text.size()) return text.size();
  if (characters <= 256 && is_ascii(text.substr(0, characters))) return characters;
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
