#include "index/node.hpp"

#include <new>

#include "base/error.hpp"
#include "index/node_pool.hpp"

namespace tine::index {
namespace {

static_assert(sizeof(Node4) <= 64, "a Node4 is one cache line");
static_assert(sizeof(Node256) + kMaxEntrySize <= kMaxNodeSize);

size_t size_with_prefix(Kind kind, size_t prefix_size) {
  return node_size(kind) + (prefix_size > Node::kInlinePrefix ? prefix_size : 0);
}

}  // namespace

void Entry::refuse_long_key() {
  throw Error(sqlstate::kProgramLimitExceeded, "index row size exceeds maximum {}", kMaxKeySize)
      .with_hint("Consider indexing a hash of the value.");
}

unsigned capacity_of(Kind kind) {
  switch (kind) {
    case Kind::Node4: return Node4::kCapacity;
    case Kind::Node16: return Node16::kCapacity;
    case Kind::Node48: return Node48::kCapacity;
    default: return Node256::kCapacity;
  }
}

Kind kind_for(unsigned children) {
  if (children <= Node4::kCapacity) return Kind::Node4;
  if (children <= Node16::kCapacity) return Kind::Node16;
  return children <= Node48::kCapacity ? Kind::Node48 : Kind::Node256;
}

Slot make_node(Kind kind, Bytes prefix) {
  void* memory = allocate_node(size_with_prefix(kind, prefix.size()));
  switch (kind) {
    case Kind::Node4: new (memory) Node4; break;
    case Kind::Node16: new (memory) Node16; break;
    case Kind::Node48: new (memory) Node48; break;
    default: new (memory) Node256; break;
  }
  const Slot slot = Slot::pointing_to(memory, kind, prefix.size());
  std::ranges::copy(prefix, prefix_of(slot).begin());
  return slot;
}

Slot copy_node(Slot source, Kind kind, Bytes prefix) {
  const Slot copy = make_node(kind, prefix);
  with_node(copy, [source](auto& node) {
    for_each_child(source, [&node](uint8_t byte, Slot child) { node.add(byte, child); });
  });
  return copy;
}

void add_child(Slot slot, uint8_t byte, Slot child) {
  with_node(slot, [=](auto& node) { node.add(byte, child); });
}

void remove_child(Slot slot, uint8_t byte) {
  with_node(slot, [=](auto& node) { node.remove(byte); });
}

Slot make_terminal(Bytes tail) {
  if (tail.size() <= Slot::kMaxInlineTail) return Slot::holding(tail);
  void* memory = allocate_node(tail.size());
  std::memcpy(memory, tail.data(), tail.size());
  return Slot::pointing_to(memory, Kind::Leaf, tail.size());
}

size_t allocated_size(Slot slot) {
  if (slot.is_node()) return size_with_prefix(slot.kind(), slot.size());
  return slot.is_inline() ? 0 : slot.size();
}

void free_slot(Slot slot) noexcept {
  if (const size_t size = allocated_size(slot)) free_node(slot.memory(), size);
}

void free_subtree(Slot slot) noexcept {
  if (slot.is_node()) for_each_child(slot, [](uint8_t, Slot child) { free_subtree(child); });
  free_slot(slot);
}

}  // namespace tine::index
