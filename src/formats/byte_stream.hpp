#pragma once

#include <string_view>
#include <utility>

#include "formats/reader.hpp"

namespace tine::formats {

/// Reads a ByteSource in amounts of the reader's choosing.
class ByteStream {
 public:
  explicit ByteStream(ByteSource source) : source_(std::move(source)) {}

  bool at_end() {
    if (piece_.empty() && !ended_) piece_ = source_();
    return ended_ = piece_.empty();
  }

  /// Up to `size` bytes, valid until the next call; none only at the end.
  std::string_view read_some(size_t size) {
    if (size == 0 || at_end()) return {};
    const std::string_view part = piece_.substr(0, size);
    piece_.remove_prefix(part.size());
    return part;
  }

  /// Exactly `size` bytes, valid until the next call; fewer only at the end. A size that the input
  /// merely claims allocates nothing.
  std::string_view read(size_t size) {
    if (size <= piece_.size()) return read_some(size);
    joined_.clear();
    while (joined_.size() < size && !at_end()) joined_ += read_some(size - joined_.size());
    return joined_;
  }

 private:
  ByteSource source_;
  std::string_view piece_;
  ChargedString joined_;
  bool ended_ = false;
};

}  // namespace tine::formats
