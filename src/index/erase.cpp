#include <algorithm>
#include <exception>

#include "index/art.hpp"
#include "index/path.hpp"

namespace tine::index {
namespace {

/// What stands for `node` once `child`, under `byte`, is all that it has left.
Slot merge_with_child(Slot node, uint8_t byte, Slot child) {
  uint8_t buffer[sizeof(uint64_t) + kMaxEntrySize];
  uint8_t* const end = std::end(buffer);
  uint64_t spare = 0;
  const Bytes own = child.is_node() ? prefix_of(child) : child.tail(spare);
  // An inline tail may be shorter than the value, which the new terminal must still hold.
  std::memcpy(end - sizeof spare, &spare, sizeof spare);
  uint8_t* begin = std::copy_backward(own.begin(), own.end(), end);
  *--begin = byte;
  begin = std::ranges::copy_backward(prefix_of(node), begin).out;
  const Bytes joined(begin, end);
  return child.is_node() ? copy_node(child, child.kind(), joined) : make_terminal(joined);
}

/// Replaces the parent, which is locked and has two children, by the one that is not `byte`.
bool collapse(const EpochGuard& guard, const Link& parent, uint8_t byte) {
  const WriteLock lock(parent);
  if (!lock) return false;
  Children both;
  for_each_child(parent.slot, [&both](uint8_t key, Slot child) { both.add(key, child); });
  const unsigned kept = both.bytes[0] == byte ? 1 : 0;
  const Slot child = both.slots[kept];

  const auto replace = [&] {
    store(*parent.cell, merge_with_child(parent.slot, both.bytes[kept], child));
    retire(guard, child);
    retire(guard, parent.slot);
    return true;
  };
  if (!child.is_node()) return replace();
  const WriteLock child_lock(child.node()->lock, child.node()->lock.peek());
  return child_lock && replace();
}

/// Replaces the parent, which is locked, by a smaller node without `byte`.
bool shrink(const EpochGuard& guard, const Link& parent, uint8_t byte, Kind kind) {
  const WriteLock lock(parent);
  if (!lock) return false;
  const Slot smaller = copy_node(parent.slot, kind, prefix_of(parent.slot));
  remove_child(smaller, byte);
  store(*parent.cell, smaller);
  retire(guard, parent.slot);
  return true;
}

/// Takes `byte` out of the locked parent. False if another writer got in the way.
bool unlink_child(const EpochGuard& guard, const Link& parent, uint8_t byte) {
  const unsigned count = parent.slot.node()->count();
  // With a quarter to spare, so that a node at the limit does not grow and shrink by turns.
  const Kind fitting = kind_for(count + count / 3);
  try {
    if (count == 2) return collapse(guard, parent, byte);
    if (fitting < parent.slot.kind()) return shrink(guard, parent, byte, fitting);
  } catch (const std::exception&) {
    // Out of memory. The node stays larger than it need be, which every operation tolerates.
    remove_child(parent.slot, byte);
    return true;
  }
  remove_child(parent.slot, byte);
  return true;
}

}  // namespace

bool Art::erase(Key key, uint64_t value) noexcept {
  if (key.size() > kMaxKeySize) return false;
  const Entry entry(key, value);
  const EpochGuard guard;
  while (true) {
    const Path path(root_lock_, root_, entry.bytes());
    const Slot found = path.last.slot;
    uint64_t spare = 0;
    if (!found || found.is_node() ||
        !std::ranges::equal(found.tail(spare), entry.bytes().subspan(path.depth))) {
      return false;
    }
    const WriteLock lock(path.last);
    if (!lock) continue;
    if (path.at_root()) {
      store(root_, Slot{});
    } else if (!unlink_child(guard, path.parent, entry.bytes()[path.depth - 1])) {
      continue;
    }
    retire(guard, found);
    return true;
  }
}

void Art::erase_neighbours(Key key, uint64_t value, FunctionRef<bool(uint64_t)> take) noexcept {
  if (key.size() > kMaxKeySize) return;
  const Entry entry(key, value);
  const EpochGuard guard;
  const Path path(root_lock_, root_, entry.bytes());
  if (path.at_root() || !path.last.slot) return;
  const WriteLock lock(path.last);
  if (!lock) return;
  const Slot node = path.parent.slot;
  const uint8_t own = entry.bytes()[path.depth - 1];
  for_each_child(node, [&](uint8_t byte, Slot child) {
    // Two children stay, so that erase() is left to shrink the node or to collapse it.
    if (byte == own || child.is_node() || node.node()->count() <= 2 || !take(child.value())) return;
    remove_child(node, byte);
    retire(guard, child);
  });
}

}  // namespace tine::index
