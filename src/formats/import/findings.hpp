#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "formats/reader.hpp"

namespace tine::formats {

/// What was detected in a file, in words for the user.
class Findings {
 public:
  template <class... Args>
  void note(fmt::format_string<Args...> format, Args&&... args) {
    std::string finding = fmt::format(format, std::forward<Args>(args)...);
    if (std::ranges::count(all_, finding) == 0) all_.push_back(std::move(finding));
  }
  const std::vector<std::string>& all() const { return all_; }

 private:
  std::vector<std::string> all_;
};

/// A cell that a message can point to.
struct Example {
  uint64_t line = 0;
  std::string text;
};

inline std::string context_of(std::string_view column, const Example& cell) {
  return fmt::format("line {}, column {}: {}", cell.line, column, quote_for_error(cell.text));
}

}  // namespace tine::formats
