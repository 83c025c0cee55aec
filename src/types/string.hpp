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
  explicit String(std::string_view text) {
    // By whole words: the processor cannot forward smaller stores to the loads that soon follow.
    const char* const first = text.data();
    const size_t size = text.size();
    uint64_t prefix = 0;
    uint64_t rest = 0;
    if (size >= kPrefixSize) {
      prefix = load<uint32_t>(first);
      if (size > kInlineSize) {
        rest = reinterpret_cast<uint64_t>(first);
      } else if (size >= 8) {
        rest = load<uint64_t>(first + size - 8) >> 8 * (kInlineSize - size);
      } else {
        rest = load<uint32_t>(first + size - 4) >> 8 * (8 - size);
      }
    } else {
      for (size_t i = 0; i < size; ++i) prefix |= load<uint8_t>(first + i) << 8 * i;
    }
    const uint64_t head = static_cast<uint32_t>(size) | prefix << 32;
    std::memcpy(static_cast<void*>(this), &head, sizeof head);
    std::memcpy(bytes_ + kPrefixSize, &rest, sizeof rest);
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
  template <class Word>
  static uint64_t load(const char* bytes) {
    Word word;
    std::memcpy(&word, bytes, sizeof word);
    return word;
  }

  uint32_t size_;
  char bytes_[kInlineSize];
};

static_assert(sizeof(String) == 16);

}  // namespace tine
