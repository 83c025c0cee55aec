#include "index/cursor.hpp"

#include <algorithm>

#include "index/epoch.hpp"
#include "index/node.hpp"

namespace tine::index {

/// One depth-first pass from the root that fills the cursor's batch.
template <Direction kDirection>
class Cursor::Walk {
 public:
  explicit Walk(Cursor& cursor) : cursor_(cursor), start_(cursor.start_), stop_(cursor.stop_) {}

  void run() {
    const EpochGuard guard;
    if (const Slot root = load(cursor_.tree_->root_)) visit(root, 0, {true, true});
  }

 private:
  static constexpr bool kForward = kDirection == Direction::Forward;
  static constexpr int kFirstByte = kForward ? 0 : 255;
  static constexpr int kLastByte = 255 - kFirstByte;

  /// Whether the path so far equals the beginning of a limit, which therefore still matters.
  struct Edges {
    bool start;
    bool stop;
  };
  enum class Side : uint8_t { Before, Inside, After };

  /// Where `bytes` at `depth` lead, seen from a limit. `tied` is what a full match means.
  static Side side_of(const Limit& limit, Bytes bytes, size_t depth, Side tied, bool& on_edge) {
    const Bytes rest(limit.bytes + depth, limit.size - depth);
    const size_t common = common_size(bytes, rest);
    if (common == bytes.size() && common < rest.size()) return Side::Inside;
    on_edge = false;
    if (common == rest.size()) return limit.inclusive ? Side::Inside : tied;
    return (bytes[common] < rest[common]) == kForward ? Side::Before : Side::After;
  }

  Side follow(Bytes bytes, size_t depth, Edges& edges) const {
    if (edges.start && side_of(start_, bytes, depth, Side::Before, edges.start) == Side::Before)
      return Side::Before;
    if (edges.stop && side_of(stop_, bytes, depth, Side::After, edges.stop) == Side::After)
      return Side::After;
    return Side::Inside;
  }

  /// These return false once the batch is full or the range has ended.
  [[gnu::always_inline]] bool visit(Slot slot, size_t depth, Edges edges) {
    if (slot.is_node()) return visit_node(slot, depth, edges);
    if (edges.start || edges.stop) {
      uint64_t spare = 0;
      const Side side = follow(slot.tail(spare), depth, edges);
      if (side != Side::Inside) return side == Side::Before;
    }
    cursor_.values_[cursor_.count_++] = slot.value();
    if (cursor_.count_ < cursor_.batch_size_) return true;
    resume_after(slot, depth);
    return false;
  }

  bool visit_node(Slot slot, size_t depth, Edges edges) {
    // Where both limits take the same way, there is one child to look at.
    while (slot.is_node()) {
      const Bytes prefix = prefix_of(slot);
      const Side side = follow(prefix, depth, edges);
      if (side != Side::Inside) return side == Side::Before;
      for (const uint8_t byte : prefix) path_[depth++] = byte;
      if (!edges.start || !edges.stop || start_.bytes[depth] != stop_.bytes[depth])
        return visit_children(slot, depth, edges);

      path_[depth] = start_.bytes[depth];
      if (follow({&path_[depth], 1}, depth, edges) != Side::Inside) return false;
      slot = read_child(slot, path_[depth++]);
    }
    return slot && visit(slot, depth, edges);
  }

  bool visit_children(Slot slot, size_t depth, Edges edges) {
    const int to = edges.stop ? stop_.bytes[depth] : kLastByte;
    int from = edges.start ? start_.bytes[depth] : kFirstByte;
    while (kForward ? from <= to : from >= to) {
      const unsigned limit = std::min(Children::kCapacity, cursor_.batch_size_ - cursor_.count_);
      Children children;
      read_children<kDirection>(slot, from, to, limit, children);
      for (unsigned i = 0; i < children.count; ++i) {
        if (!children.slots[i].is_inline()) __builtin_prefetch(children.slots[i].memory());
      }
      for (unsigned i = 0; i < children.count; ++i) {
        path_[depth] = children.bytes[i];
        Edges below = edges;
        const Side side = follow({&path_[depth], 1}, depth, below);
        if (side == Side::After) return false;
        if (side == Side::Inside && !visit(children.slots[i], depth + 1, below)) return false;
      }
      if (children.count < limit) break;
      from = children.bytes[limit - 1] + (kForward ? 1 : -1);
    }
    return !edges.stop;
  }

  void resume_after(Slot terminal, size_t depth) {
    uint64_t spare = 0;
    const Bytes tail = terminal.tail(spare);
    std::ranges::copy(tail, std::copy_n(path_, depth, start_.bytes));
    start_.size = static_cast<uint32_t>(depth + tail.size());
    start_.inclusive = false;
  }

  Cursor& cursor_;
  Limit& start_;
  const Limit& stop_;
  uint8_t path_[kMaxEntrySize];
};

void Cursor::Limit::assign(Bound bound) {
  size = static_cast<uint32_t>(bound.prefix.copy(reinterpret_cast<char*>(bytes), sizeof bytes));
  inclusive = bound.inclusive;
}

void Cursor::open(const Art& tree, Bound lower, Bound upper, Direction direction,
                  uint32_t first_batch) {
  tree_ = &tree;
  position_ = count_ = 0;
  batch_size_ = std::clamp<uint32_t>(first_batch, 1, kMaxBatch);
  direction_ = direction;
  exhausted_ = false;
  start_.assign(direction == Direction::Forward ? lower : upper);
  stop_.assign(direction == Direction::Forward ? upper : lower);
}

bool Cursor::refill() {
  if (exhausted_) return false;
  position_ = count_ = 0;
  if (direction_ == Direction::Forward) {
    Walk<Direction::Forward>(*this).run();
  } else {
    Walk<Direction::Backward>(*this).run();
  }
  exhausted_ = count_ < batch_size_;
  batch_size_ = std::min(4 * batch_size_, kMaxBatch);
  return count_ > 0;
}

}  // namespace tine::index
