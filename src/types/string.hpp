#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

namespace tine {

/// A 16-byte string header: the length, then up to 12 bytes inline (zero-padded), or a 4-byte
/// prefix and a pointer to all the bytes. Most comparisons end within the first word.
class String {
 public:
  static constexpr uint32_t kInlineSize = 12;
  static constexpr uint32_t kPrefixSize = 4;
  static constexpr uint32_t kMaxSize = (1U << 30) - 1;

  String() = default;

  /// Copies short text and refers to long text, which must outlive the header.
  explicit String(std::string_view text) : size_(static_cast<uint32_t>(text.size())), bytes_{} {
    const char* pointer = text.data();
    if (!is_inline()) {
      std::memcpy(bytes_, pointer, kPrefixSize);
      std::memcpy(bytes_ + kPrefixSize, &pointer, sizeof pointer);
    } else if (size_ > 0) {
      std::memcpy(bytes_, pointer, size_);
    }
  }

  uint32_t size() const { return size_; }
  bool is_inline() const { return size_ <= kInlineSize; }

  /// Short text lives in the header itself, so neither outlives it.
  const char* data() const& {
    if (is_inline()) return bytes_;
    const char* pointer = nullptr;
    std::memcpy(&pointer, bytes_ + kPrefixSize, sizeof pointer);
    return pointer;
  }
  /// Makes long text refer to a copy of its bytes.
  void refer_to(const char* copy) { std::memcpy(bytes_ + kPrefixSize, &copy, sizeof copy); }
  std::string_view view() const& { return {data(), size_}; }
  std::string_view view() const&& = delete;

  bool operator==(const String& other) const {
    if (std::memcmp(this, &other, sizeof size_ + kPrefixSize) != 0) return false;
    if (is_inline()) return std::memcmp(bytes_, other.bytes_, kInlineSize) == 0;
    return std::memcmp(data(), other.data(), size_) == 0;
  }

 private:
  uint32_t size_;
  char bytes_[kInlineSize];
};

static_assert(sizeof(String) == 16);

}  // namespace tine
