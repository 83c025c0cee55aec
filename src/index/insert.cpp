#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "index/art.hpp"
#include "index/path.hpp"

namespace tine::index {
namespace {

/// A new node or leaf, freed unless it is published.
class Draft {
 public:
  explicit Draft(Slot slot) : slot_(slot) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (slot_) free_slot(slot_);
  }

  Slot publish() { return std::exchange(slot_, Slot{}); }

 private:
  Slot slot_;
};

/// One attempt to insert. Each method returns false if another writer got in the way.
class Insertion {
 public:
  Insertion(const EpochGuard& guard, const Path& path, Bytes entry)
      : guard_(guard), path_(path), entry_(entry), rest_(entry.subspan(path.depth)) {}

  bool fill_empty() {
    Draft terminal(make_terminal(rest_));
    const WriteLock lock(path_.last);
    if (!lock) return false;
    if (path_.at_root()) {
      store(*path_.last.cell, terminal.publish());
      return true;
    }

    const Slot node = path_.parent.slot;
    const unsigned count = node.node()->count();
    const uint8_t byte = entry_[path_.depth - 1];
    if (count < capacity_of(node.kind())) {
      add_child(node, byte, terminal.publish());
      return true;
    }
    const WriteLock parent_lock(path_.parent);
    if (!parent_lock) return false;
    const Slot grown = copy_node(node, kind_for(count + 1), prefix_of(node));
    add_child(grown, byte, terminal.publish());
    store(*path_.parent.cell, grown);
    retire(guard_, node);
    return true;
  }

  /// Puts a Node4 above the slot, whose bytes `theirs` leave the entry's after `common` of them.
  bool branch(Bytes theirs, size_t common) {
    if (common == std::min(theirs.size(), rest_.size()))
      throw internal_error("an index key is a prefix of another");
    const WriteLock lock(path_.last);
    if (!lock) return false;
    const Slot old = path_.last.slot;
    const Bytes shortened = theirs.subspan(common + 1);
    if (!old.is_node()) return publish_branch(make_terminal(shortened), theirs[common], common);

    // Prefixes never change in place, so that readers need not check the parent again.
    const WriteLock node_lock(old.node()->lock, old.node()->lock.peek());
    return node_lock &&
           publish_branch(copy_node(old, old.kind(), shortened), theirs[common], common);
  }

 private:
  bool publish_branch(Slot moved, uint8_t moved_byte, size_t common) {
    Draft theirs(moved);
    Draft ours(make_terminal(rest_.subspan(common + 1)));
    const Slot node = make_node(Kind::Node4, rest_.first(common));
    add_child(node, moved_byte, theirs.publish());
    add_child(node, rest_[common], ours.publish());
    store(*path_.last.cell, node);
    retire(guard_, path_.last.slot);
    return true;
  }

  const EpochGuard& guard_;
  const Path& path_;
  Bytes entry_;
  Bytes rest_;
};

}  // namespace

Art::Inserted Art::insert(Key key, uint64_t value) {
  const Entry entry(key, value);
  const EpochGuard guard;
  while (true) {
    const Path path(root_lock_, root_, entry.bytes());
    Insertion insertion(guard, path, entry.bytes());
    const Slot found = path.last.slot;
    // The key is shared if the entry parts from its neighbours only among the value's bytes.
    if (!found) {
      if (!insertion.fill_empty()) continue;
      return path.depth > key.size() ? Inserted::Shared : Inserted::Alone;
    }
    uint64_t spare = 0;
    const Bytes rest = entry.bytes().subspan(path.depth);
    const Bytes theirs = found.is_node() ? prefix_of(found) : found.tail(spare);
    const size_t common = common_size(theirs, rest);
    if (!found.is_node() && common == theirs.size() && common == rest.size())
      return Inserted::Present;
    if (insertion.branch(theirs, common))
      return path.depth + common >= key.size() ? Inserted::Shared : Inserted::Alone;
  }
}

}  // namespace tine::index
