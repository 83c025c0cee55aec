#include "bench/common/json.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tine::bench {

std::string json_string(std::string_view text) {
  std::string out = "\"";
  for (const char character : text) {
    if (character == '\n') {
      out += "\\n";
    } else if (static_cast<unsigned char>(character) < ' ') {
      out += fmt::format("\\u{:04x}", static_cast<int>(character));
    } else {
      if (character == '"' || character == '\\') out += '\\';
      out += character;
    }
  }
  return out + '"';
}

std::string json_number(double value) {
  if (!std::isfinite(value)) return "null";
  return value == std::trunc(value) ? fmt::format("{:.0f}", value) : fmt::format("{:.6g}", value);
}

std::string json_array(std::span<const std::string> elements) {
  std::string out;
  for (const std::string& element : elements) out.append(out.empty() ? "" : ", ").append(element);
  return '[' + out + ']';
}

JsonObject& JsonObject::raw(std::string_view name, std::string_view json) {
  members_ += fmt::format("{}{}: {}", members_.empty() ? "" : ", ", json_string(name), json);
  return *this;
}

}  // namespace tine::bench
