#pragma once

#include <emmintrin.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>

#include "index/cursor.hpp"
#include "index/slot.hpp"
#include "index/version_lock.hpp"

namespace tine::index {

/// Some children of a node, in the order in which they were asked for.
struct Children {
  static constexpr unsigned kCapacity = 16;

  void add(int byte, Slot slot) {
    bytes[count] = static_cast<uint8_t>(byte);
    slots[count++] = slot;
  }

  unsigned count = 0;
  uint8_t bytes[kCapacity];
  Slot slots[kCapacity];
};

/// What the four kinds share. Each adds:
///   find(byte)                        the child's cell, or null
///   add(byte, slot), remove(byte)     for the holder of the lock
///   gather<Direction>(from, to, limit, children)
/// A reader may see any mixture of old and new fields, and must then find the version changed.
struct Node {
  static constexpr size_t kInlinePrefix = 8;

  unsigned count() const { return count_.load(std::memory_order_acquire); }
  void set_count(unsigned count) { count_.store(count, std::memory_order_release); }

  VersionLock lock;
  std::atomic<uint32_t> count_{0};
  uint8_t inline_prefix[kInlinePrefix];  ///< A longer prefix follows the node. Neither changes.
};

/// Node4 and Node16: sorted key bytes, searched in one SIMD comparison.
template <unsigned N>
struct SortedNode : Node {
  static constexpr unsigned kCapacity = N;

  Cell* find(uint8_t byte) {
    const unsigned matches = mask(_mm_cmpeq_epi8(key_vector(), broadcast(byte)));
    return matches ? &cells[std::countr_zero(matches)] : nullptr;
  }

  void add(uint8_t byte, Slot slot) {
    const unsigned position = count_below(byte);
    for (unsigned i = count(); i > position; --i) store(cells[i], load(cells[i - 1]));
    store(cells[position], slot);
    const Keys before = keys(), low = low_bytes(position);
    set_keys((before & low) | Keys{byte} << (8 * position) | (before & ~low) << 8);
    set_count(count() + 1);
  }

  void remove(uint8_t byte) {
    const unsigned position = count_below(byte), last = count() - 1;
    for (unsigned i = position; i < last; ++i) store(cells[i], load(cells[i + 1]));
    const Keys before = keys(), low = low_bytes(position);
    set_keys((before & low) | (before >> 8 & ~low));
    set_count(last);
  }

  template <Direction kDirection>
  void gather(int from, int to, unsigned limit, Children& children) const {
    constexpr bool kForward = kDirection == Direction::Forward;
    alignas(16) uint8_t bytes[16];
    const __m128i vector = key_vector();
    _mm_store_si128(reinterpret_cast<__m128i*>(bytes), vector);
    unsigned wanted = mask(_mm_and_si128(at_least(vector, broadcast(kForward ? from : to)),
                                         at_least(broadcast(kForward ? to : from), vector)));
    while (wanted && children.count < limit) {
      const unsigned i = kForward ? std::countr_zero(wanted) : std::bit_width(wanted) - 1;
      wanted ^= 1U << i;
      children.add(bytes[i], load(cells[i]));
    }
  }

  std::atomic<uint64_t> key_words[(N + 7) / 8] = {};
  Cell cells[N];

 private:
  using Keys = std::conditional_t<N <= 8, uint64_t, unsigned __int128>;

  static __m128i broadcast(int byte) { return _mm_set1_epi8(static_cast<char>(byte)); }
  static __m128i at_least(__m128i a, __m128i b) { return _mm_cmpeq_epi8(_mm_max_epu8(a, b), a); }
  static Keys low_bytes(unsigned count) { return (Keys{1} << (8 * count)) - 1; }

  uint64_t key_word(unsigned i) const {
    return i < std::size(key_words) ? key_words[i].load(std::memory_order_acquire) : 0;
  }
  __m128i key_vector() const { return _mm_set_epi64x(key_word(1), key_word(0)); }
  Keys keys() const {
    return static_cast<Keys>(static_cast<unsigned __int128>(key_word(1)) << 64 | key_word(0));
  }
  void set_keys(Keys keys) {
    key_words[0].store(static_cast<uint64_t>(keys), std::memory_order_release);
    if constexpr (N > 8) key_words[1].store(keys >> 64, std::memory_order_release);
  }
  unsigned mask(__m128i lanes) const { return _mm_movemask_epi8(lanes) & ((1U << count()) - 1); }
  unsigned count_below(uint8_t byte) const {
    return std::min<unsigned>(count(),
                              std::countr_zero(mask(at_least(key_vector(), broadcast(byte)))));
  }
};

using Node4 = SortedNode<4>;
using Node16 = SortedNode<16>;

/// gather() for the nodes that are addressed by the byte itself.
template <class Self>
struct DirectNode : Node {
  template <Direction kDirection>
  void gather(int from, int to, unsigned limit, Children& children) {
    constexpr int kStep = kDirection == Direction::Forward ? 1 : -1;
    for (int byte = from; (to - byte) * kStep >= 0 && children.count < limit; byte += kStep) {
      if (const Slot child = load(static_cast<Self*>(this)->find(byte))) children.add(byte, child);
    }
  }

 private:
  friend Self;
  DirectNode() = default;
};

struct Node48 : DirectNode<Node48> {
  static constexpr unsigned kCapacity = 48;

  Cell* find(uint8_t byte) {
    const unsigned position = positions[byte].load(std::memory_order_acquire);
    return position ? &cells[position - 1] : nullptr;
  }
  void add(uint8_t byte, Slot slot) {
    unsigned position = count();
    while (load(cells[position])) position = (position + 1) % kCapacity;
    store(cells[position], slot);
    positions[byte].store(position + 1, std::memory_order_release);
    set_count(count() + 1);
  }
  void remove(uint8_t byte) {
    store(*find(byte), Slot{});
    positions[byte].store(0, std::memory_order_release);
    set_count(count() - 1);
  }

  std::atomic<uint8_t> positions[256] = {};  ///< From 1; 0 for no child.
  Cell cells[kCapacity];
};

struct Node256 : DirectNode<Node256> {
  static constexpr unsigned kCapacity = 256;

  /// The cell may be empty.
  Cell* find(uint8_t byte) { return &cells[byte]; }
  void add(uint8_t byte, Slot slot) {
    store(cells[byte], slot);
    set_count(count() + 1);
  }
  void remove(uint8_t byte) {
    store(cells[byte], Slot{});
    set_count(count() - 1);
  }

  Cell cells[kCapacity];
};

/// Calls `action` with the inner node in `slot`, as its own type.
template <class Action>
[[gnu::always_inline]] inline decltype(auto) with_node(Slot slot, Action&& action) {
  switch (slot.kind()) {
    case Kind::Node4: return action(*static_cast<Node4*>(slot.node()));
    case Kind::Node16: return action(*static_cast<Node16*>(slot.node()));
    case Kind::Node48: return action(*static_cast<Node48*>(slot.node()));
    default: return action(*static_cast<Node256*>(slot.node()));
  }
}

inline size_t node_size(Kind kind) {
  static constexpr size_t kSizes[] = {sizeof(Node4), sizeof(Node16), sizeof(Node48),
                                      sizeof(Node256)};
  return kSizes[static_cast<size_t>(kind) - static_cast<size_t>(Kind::Node4)];
}

/// The bytes that all entries below an inner node share.
inline std::span<uint8_t> prefix_of(Slot slot) {
  if (slot.size() <= Node::kInlinePrefix) [[likely]]
    return {slot.node()->inline_prefix, slot.size()};
  return {slot.memory() + node_size(slot.kind()), slot.size()};
}

[[gnu::always_inline]] inline Cell* find_cell(Slot slot, uint8_t byte) {
  return with_node(slot, [byte](auto& node) { return node.find(byte); });
}

/// Calls `action(byte, child)` in order. The node must be locked, or out of others' reach.
template <class Action>
void for_each_child(Slot slot, Action&& action) {
  for (int from = 0; from <= 255;) {
    Children children;
    with_node(slot, [&](auto& node) {
      node.template gather<Direction::Forward>(from, 255, Children::kCapacity, children);
    });
    for (unsigned i = 0; i < children.count; ++i) action(children.bytes[i], children.slots[i]);
    if (children.count < Children::kCapacity) return;
    from = children.bytes[children.count - 1] + 1;
  }
}

/// A consistent reading of one child.
[[gnu::always_inline]] inline Slot read_child(Slot slot, uint8_t byte) {
  const VersionLock& lock = slot.node()->lock;
  while (true) {
    const VersionLock::Version version = lock.read();
    const Slot child = load(find_cell(slot, byte));
    if (lock.unchanged(version)) [[likely]]
      return child;
  }
}

/// A consistent reading of the children from byte `from` to byte `to`, up to `limit` of them.
template <Direction kDirection>
void read_children(Slot slot, int from, int to, unsigned limit, Children& children) {
  const VersionLock& lock = slot.node()->lock;
  VersionLock::Version version = 0;
  do {
    version = lock.read();
    children.count = 0;
    with_node(slot,
              [&](auto& node) { node.template gather<kDirection>(from, to, limit, children); });
  } while (!lock.unchanged(version));
}

unsigned capacity_of(Kind kind);
/// The smallest kind that holds `children`.
Kind kind_for(unsigned children);

/// An empty inner node.
Slot make_node(Kind kind, Bytes prefix);
/// An inner node with the children of `source`.
Slot copy_node(Slot source, Kind kind, Bytes prefix);
void add_child(Slot slot, uint8_t byte, Slot child);
void remove_child(Slot slot, uint8_t byte);
/// The slot for an entry's last bytes. The eight bytes before `tail`'s end must be readable, and
/// the last seven must be the entry's.
Slot make_terminal(Bytes tail);

/// The memory that the slot itself points to.
size_t allocated_size(Slot slot);
/// For what no other thread can reach.
void free_slot(Slot slot) noexcept;
void free_subtree(Slot slot) noexcept;

}  // namespace tine::index
