#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace tine::bench {

/// With its quotes.
std::string json_string(std::string_view text);
/// To six significant digits, or all of a whole number; null if it is not finite.
std::string json_number(double value);
/// Of elements that are JSON already.
std::string json_array(std::span<const std::string> elements);

class JsonObject {
 public:
  JsonObject& text(std::string_view name, std::string_view value) {
    return raw(name, json_string(value));
  }
  JsonObject& number(std::string_view name, double value) { return raw(name, json_number(value)); }
  JsonObject& boolean(std::string_view name, bool value) {
    return raw(name, value ? "true" : "false");
  }
  JsonObject& object(std::string_view name, const JsonObject& value) {
    return raw(name, value.str());
  }
  JsonObject& raw(std::string_view name, std::string_view json);

  std::string str() const { return '{' + members_ + '}'; }

 private:
  std::string members_;
};

}  // namespace tine::bench
