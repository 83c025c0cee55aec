#include "types/forms/json_text.hpp"

#include <algorithm>
#include <cstdint>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "types/ascii.hpp"

namespace tine {
namespace {

bool take_json_token(std::string_view& rest, std::string_view token) {
  rest.remove_prefix(std::min(rest.find_first_not_of(" \t\n\r"), rest.size()));
  if (!rest.starts_with(token)) return false;
  rest.remove_prefix(token.size());
  return true;
}

bool take_json_string(std::string_view& rest) {
  if (!take_json_token(rest, "\"")) return false;
  while (!ascii::take(rest, '"')) {
    const bool escape = ascii::take(rest, '\\');
    if (rest.empty() || static_cast<uint8_t>(rest[0]) < ' ') return false;
    if (escape && std::string_view("\"\\/bfnrtu").find(rest[0]) == rest.npos) return false;
    const size_t size = escape && rest[0] == 'u' ? 5 : 1;
    for (size_t i = 1; i < size; ++i) {
      if (i >= rest.size() || ascii::hex_value(rest[i]) < 0) return false;
    }
    rest.remove_prefix(size);
  }
  return true;
}

bool take_json_scalar(std::string_view& rest) {
  for (const std::string_view word : {"true", "false", "null"}) {
    if (take_json_token(rest, word)) return true;
  }
  if (rest.starts_with('"')) return take_json_string(rest);
  const auto take_digits = [&rest] { return !ascii::take_while(rest, ascii::is_digit).empty(); };
  ascii::take(rest, '-');
  if (!ascii::take(rest, '0') && !take_digits()) return false;
  if (ascii::take(rest, '.') && !take_digits()) return false;
  if (!ascii::take_ignoring_case(rest, "e")) return true;
  ascii::take_sign(rest);
  return take_digits();
}

/// Keeps a stack of closing brackets, so that no nesting can exhaust the call stack.
bool is_json(std::string_view rest) {
  ChargedString open;
  const auto take_close = [&] { return take_json_token(rest, {&open.back(), 1}); };
  do {
    poll_interrupt();
    if (open.ends_with('}') && !(take_json_string(rest) && take_json_token(rest, ":")))
      return false;
    if (const bool object = take_json_token(rest, "{"); object || take_json_token(rest, "[")) {
      open += object ? '}' : ']';
      if (!take_close()) continue;
      open.pop_back();
    } else if (!take_json_scalar(rest)) {
      return false;
    }
    while (!open.empty() && take_close()) open.pop_back();
    if (!open.empty() && !take_json_token(rest, ",")) return false;
  } while (!open.empty());
  return take_json_token(rest, "") && rest.empty();
}

}  // namespace

void validate_json(std::string_view text) {
  if (!is_json(text)) {
    throw Error(sqlstate::kInvalidTextRepresentation, "invalid input syntax for type json");
  }
}

void append_json_string(ChargedString& out, std::string_view text) {
  constexpr std::string_view kSpecial = "\"\\\b\f\n\r\t";
  constexpr std::string_view kLetters = "\"\\bfnrt";
  out += '"';
  for (const char c : text) {
    poll_interrupt();
    if (const size_t special = kSpecial.find(c); special != kSpecial.npos) {
      out += {'\\', kLetters[special]};
    } else if (static_cast<uint8_t>(c) < ' ') {
      out += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      out += c;
    }
  }
  out += '"';
}

}  // namespace tine
