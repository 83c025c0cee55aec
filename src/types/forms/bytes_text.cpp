#include "types/forms/bytes_text.hpp"

#include <cstdint>

#include "base/interrupt.hpp"
#include "types/ascii.hpp"
#include "types/forms/errors.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

char* write_hex(std::string_view bytes, char* out) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  for (const uint8_t byte : bytes) {
    *out++ = kDigits[byte >> 4];
    *out++ = kDigits[byte & 15];
  }
  return out;
}

constexpr std::string_view kBase64Alphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

int take_hex_digit(std::string_view& text) {
  if (text.empty()) {
    throw Error(sqlstate::kInvalidParameterValue, "invalid hexadecimal data: odd number of digits");
  }
  const std::string_view digit = utf8::take_character(text);
  if (ascii::hex_value(digit[0]) < 0) {
    throw Error(sqlstate::kInvalidParameterValue, "invalid hexadecimal digit: \"{}\"", digit);
  }
  return ascii::hex_value(digit[0]);
}

}  // namespace

ChargedString parse_uuid(std::string_view text) {
  std::string_view rest = text;
  const bool braces = ascii::take(rest, '{');
  ChargedString bytes;
  while (bytes.size() < kUuidSize && rest.size() >= 2) {
    const int high = ascii::hex_value(rest[0]);
    const int low = ascii::hex_value(rest[1]);
    if (high < 0 || low < 0) break;
    bytes += static_cast<char>(high * 16 + low);
    rest.remove_prefix(2);
    if (bytes.size() % 2 == 0 && bytes.size() < kUuidSize) ascii::take(rest, '-');
  }
  if (bytes.size() != kUuidSize || rest != (braces ? "}" : "")) throw invalid_syntax("uuid", text);
  return bytes;
}

void append_uuid(ChargedString& out, std::string_view bytes) {
  char text[36];
  char* next = text;
  for (const size_t size : {4, 2, 2, 2, 6}) {
    if (next != text) *next++ = '-';
    next = write_hex(bytes.substr(0, size), next);
    bytes.remove_prefix(size);
  }
  out.append(text, sizeof text);
}

ChargedString decode_hex(std::string_view text) {
  ChargedString bytes;
  while (ascii::take_while(text, ascii::is_space), !text.empty()) {
    poll_interrupt();
    const int high = take_hex_digit(text);
    bytes += static_cast<char>(high * 16 + take_hex_digit(text));
  }
  return bytes;
}

ChargedString decode_escapes(std::string_view text) {
  ChargedString bytes;
  while (!text.empty()) {
    poll_interrupt();
    if (!ascii::take(text, '\\') || text.starts_with('\\')) {
      bytes += text[0];
      text.remove_prefix(1);
    } else if (text.size() >= 3 && text[0] >= '0' && text[0] <= '3' && ascii::is_octal(text[1]) &&
               ascii::is_octal(text[2])) {
      bytes += static_cast<char>((text[0] - '0') << 6 | (text[1] - '0') << 3 | (text[2] - '0'));
      text.remove_prefix(3);
    } else {
      throw Error(sqlstate::kInvalidTextRepresentation, "invalid input syntax for type bytea");
    }
  }
  return bytes;
}

ChargedString decode_base64(std::string_view text) {
  ChargedString bytes;
  uint32_t bits = 0;
  size_t symbols = 0;
  bool padded = false;
  while (ascii::take_while(text, ascii::is_space), !text.empty()) {
    poll_interrupt();
    const std::string_view symbol = utf8::take_character(text);
    const size_t position = symbols++ % 4;
    padded = padded || symbol == "=";
    if (padded && symbol == "=" && position >= 2) continue;
    const size_t value = kBase64Alphabet.find(symbol);
    if (padded || value == kBase64Alphabet.npos) {
      throw Error(sqlstate::kInvalidParameterValue,
                  "invalid symbol \"{}\" found while decoding base64 sequence", symbol);
    }
    bits = bits << 6 | value;
    if (position > 0) bytes += static_cast<char>(bits >> (6 - 2 * position));
  }
  if (symbols % 4 != 0)
    throw Error(sqlstate::kInvalidParameterValue, "invalid base64 end sequence");
  return bytes;
}

void append_hex(ChargedString& out, std::string_view bytes) {
  const size_t start = out.size();
  out.resize(start + 2 * bytes.size());
  write_hex(bytes, out.data() + start);
}

void append_escapes(ChargedString& out, std::string_view bytes) {
  for (const char byte : bytes) {
    poll_interrupt();
    if (byte == 0 || (byte & 0x80) != 0) {
      out += fmt::format("\\{:03o}", static_cast<uint8_t>(byte));
    } else {
      out.append(byte == '\\' ? 2 : 1, byte);
    }
  }
}

void append_base64(ChargedString& out, std::string_view bytes) {
  constexpr size_t kBytesPerLine = 57;
  for (size_t start = 0; start < bytes.size(); start += 3) {
    poll_interrupt();
    const std::string_view group = bytes.substr(start, 3);
    uint32_t bits = 0;
    for (size_t i = 0; i < group.size(); ++i)
      bits |= static_cast<uint8_t>(group[i]) << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i) {
      out += i <= group.size() ? kBase64Alphabet[bits >> (18 - 6 * i) & 63] : '=';
    }
    if ((start + group.size()) % kBytesPerLine == 0) out += '\n';
  }
}

}  // namespace tine
