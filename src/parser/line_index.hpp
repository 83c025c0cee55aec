#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace tine::parser {

/// Turns byte offsets into lines and columns, both from 1. Refers to the source.
class LineIndex {
 public:
  explicit LineIndex(std::string_view source);

  int line(int offset) const;
  /// Adds the line and column of the error's position, if it has one, to its context.
  void locate(Error& error) const;

 private:
  std::string_view source_;
  std::vector<size_t> starts_{0};
};

}  // namespace tine::parser
