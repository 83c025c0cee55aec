#include "index/art.hpp"

#include <algorithm>

#include "index/epoch.hpp"
#include "index/node.hpp"
#include "index/node_pool.hpp"
#include "index/path.hpp"

namespace tine::index {
namespace {

/// A look-up under way: `slot` is what the first `depth` bytes of the key lead to.
struct Descent {
  /// Goes down one level, or sets `result` and returns false.
  [[gnu::always_inline]] bool step(Bytes key, uint64_t& result) {
    const Bytes rest = key.subspan(depth);
    if (!slot.is_node()) {
      result = slot && terminal_matches(rest) ? slot.value() : Art::kNone;
      return false;
    }
    const Bytes prefix = prefix_of(slot);
    const size_t common = common_size(prefix, rest);
    if (common == rest.size() || common < prefix.size()) [[unlikely]] {
      // A node beyond the key's end tells values apart.
      result = common == rest.size() ? Art::kSeveral : Art::kNone;
      return false;
    }
    slot = read_child(slot, rest[prefix.size()]);
    depth += prefix.size() + 1;
    return true;
  }

  bool terminal_matches(Bytes rest) const {
    if (slot.is_inline()) {
      return slot.inline_size() == rest.size() + kValueSize &&
             (rest.empty() || rest[0] == slot.word >> 56);
    }
    return slot.size() == rest.size() + kValueSize &&
           std::memcmp(slot.memory(), rest.data(), rest.size()) == 0;
  }

  /// Asks for the cache lines that the next step will read.
  void prefetch(Bytes key) const {
    if (slot.is_inline()) return;
    __builtin_prefetch(slot.memory());
    const size_t next = depth + slot.size();
    if (next >= key.size()) return;
    if (slot.kind() == Kind::Node256) {
      __builtin_prefetch(&static_cast<Node256*>(slot.node())->cells[key[next]]);
    } else if (slot.kind() == Kind::Node48) {
      __builtin_prefetch(&static_cast<Node48*>(slot.node())->positions[key[next]]);
    } else if (slot.kind() == Kind::Node16) {
      __builtin_prefetch(slot.memory() + 64);
      __builtin_prefetch(slot.memory() + 128);
    }
  }

  Slot slot;
  size_t depth;
};

void add_statistics(Slot slot, Art::Statistics& statistics) {
  statistics.bytes += (allocated_size(slot) + kNodeGranule - 1) / kNodeGranule * kNodeGranule;
  if (!slot.is_node()) {
    statistics.entries += slot ? 1 : 0;
    return;
  }
  for (int from = 0; from <= 255;) {
    Children children;
    read_children<Direction::Forward>(slot, from, 255, Children::kCapacity, children);
    for (unsigned i = 0; i < children.count; ++i) add_statistics(children.slots[i], statistics);
    from = children.count < Children::kCapacity ? 256 : children.bytes[children.count - 1] + 1;
  }
}

}  // namespace

Art::~Art() { free_subtree(load(root_)); }

std::unique_ptr<Art> Art::take_entries() {
  auto taken = std::make_unique<Art>();
  while (true) {
    const WriteLock lock(root_lock_, root_lock_.read());
    if (!lock) continue;
    taken->root_ = root_.exchange(0);
    return taken;
  }
}

uint64_t Art::find(Key key) const {
  const EpochGuard guard;
  Descent descent{load(root_), 0};
  uint64_t result = kNone;
  while (descent.step(bytes_of(key), result)) {
  }
  return result;
}

void Art::find_batch(std::span<const Key> keys, uint64_t* values) const {
  // About as many misses as a core keeps in flight.
  constexpr size_t kGroup = 16;
  const EpochGuard guard;
  for (size_t first = 0; first < keys.size(); first += kGroup) {
    const size_t count = std::min(kGroup, keys.size() - first);
    Descent descents[kGroup];
    std::fill_n(descents, count, Descent{load(root_), 0});
    for (unsigned unfinished = (1U << count) - 1; unfinished;) {
      for (unsigned round = unfinished; round; round &= round - 1) {
        const unsigned i = std::countr_zero(round);
        const Bytes key = bytes_of(keys[first + i]);
        if (descents[i].step(key, values[first + i])) {
          descents[i].prefetch(key);
        } else {
          unfinished ^= 1U << i;
        }
      }
    }
  }
}

Art::Statistics Art::statistics() const {
  const EpochGuard guard;
  Statistics statistics;
  add_statistics(load(root_), statistics);
  return statistics;
}

}  // namespace tine::index
