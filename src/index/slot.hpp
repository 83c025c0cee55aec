#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>
#include <span>

#include "index/art.hpp"

namespace tine::index {

struct Node;

using Bytes = std::span<const uint8_t>;

/// The tree orders *entries*: a key followed by its value in this many big-endian bytes.
inline constexpr size_t kValueSize = 6;
inline constexpr size_t kMaxEntrySize = kMaxKeySize + kValueSize;

enum class Kind : uint8_t { Leaf, Inline, Node4, Node16, Node48, Node256 };

/// A child, in one word. A terminal holds the *tail* of one entry: what the path has not spelled.
///
///     inner node   | prefix size:16 | address:45       | kind:3 |
///     Leaf         | tail size:16   | address:45       | kind:3 |
///     Inline       | last 7 bytes of the entry:56 | tail size:5 | kind:3 |
///
/// With kind and prefix size at hand, a descent loads a node's header and its child in parallel.
struct Slot {
  static constexpr size_t kMaxInlineTail = 7;

  static Slot pointing_to(const void* memory, Kind kind, size_t size) {
    return {uint64_t{size} << 48 | reinterpret_cast<uint64_t>(memory) |
            static_cast<uint64_t>(kind)};
  }
  static Slot holding(Bytes tail) {
    return {last_word(tail) << 8 | tail.size() << 3 | static_cast<uint64_t>(Kind::Inline)};
  }

  explicit operator bool() const { return word != 0; }
  Kind kind() const { return static_cast<Kind>(word & 7); }
  bool is_node() const { return kind() >= Kind::Node4; }
  bool is_inline() const { return kind() == Kind::Inline; }

  uint8_t* memory() const { return reinterpret_cast<uint8_t*>(word & 0xffff'ffff'fff8); }
  Node* node() const { return reinterpret_cast<Node*>(memory()); }
  /// Of an inner node's prefix or a leaf's tail.
  size_t size() const { return word >> 48; }
  size_t inline_size() const { return word >> 3 & 7; }

  /// A terminal's tail. An inline one is spelled out in `spare`.
  Bytes tail(uint64_t& spare) const {
    if (!is_inline()) return {memory(), size()};
    spare = __builtin_bswap64(word >> 8);
    return Bytes(reinterpret_cast<const uint8_t*>(&spare), sizeof spare).last(inline_size());
  }
  uint64_t value() const {
    return (is_inline() ? word >> 8 : last_word({memory(), size()})) & Art::kMaxValue;
  }

  uint64_t word;

 private:
  static uint64_t last_word(Bytes tail) {
    uint64_t bits = 0;
    std::memcpy(&bits, tail.data() + tail.size() - sizeof bits, sizeof bits);
    return __builtin_bswap64(bits);
  }
};

/// Where a slot is stored.
using Cell = std::atomic<uint64_t>;

inline Slot load(const Cell& cell) { return {cell.load(std::memory_order_acquire)}; }
inline Slot load(const Cell* cell) { return cell ? load(*cell) : Slot{}; }
inline void store(Cell& cell, Slot slot) { cell.store(slot.word, std::memory_order_release); }

/// How many leading bytes are equal. Runs are short, so a loop beats a call to memcmp.
inline size_t common_size(Bytes a, Bytes b) {
  const size_t limit = a.size() < b.size() ? a.size() : b.size();
  size_t size = 0;
  while (size < limit && a[size] == b[size]) ++size;
  return size;
}

inline Bytes bytes_of(Key key) {
  return {reinterpret_cast<const uint8_t*>(key.data()), key.size()};
}

/// An entry spelled out, with the room before it that Slot::holding() reads.
class Entry {
 public:
  /// Throws if the key exceeds kMaxKeySize.
  Entry(Key key, uint64_t value) : size_(key.size() + kValueSize) {
    if (key.size() > kMaxKeySize) [[unlikely]]
      refuse_long_key();
    const uint64_t zero = 0, big_endian = __builtin_bswap64(value << 16);
    std::memcpy(buffer_, &zero, sizeof zero);
    key.copy(reinterpret_cast<char*>(buffer_ + kMargin), key.size());
    std::memcpy(buffer_ + kMargin + key.size(), &big_endian, sizeof big_endian);
  }

  Bytes bytes() const { return {buffer_ + kMargin, size_}; }

 private:
  static constexpr size_t kMargin = sizeof(uint64_t);

  [[noreturn]] static void refuse_long_key();

  size_t size_;
  uint8_t buffer_[kMargin + kMaxKeySize + kMargin];
};

}  // namespace tine::index
