#pragma once

#include <cstdint>
#include <memory>
#include <utility>

namespace tine::catalog {

/// A pseudo-random number that differs from call to call.
uint64_t next_treap_priority();

/// An ordered map that is copied in constant time: a treap whose nodes never change, so that an
/// update copies one path and shares the rest. Look-ups take anything that compares with a Key.
template <class Key, class Value>
class PersistentMap {
 public:
  template <class Probe>
  const Value* find(const Probe& key) const {
    for (const Node* node = root_.get(); node != nullptr;) {
      const auto order = key <=> node->key;
      if (order == 0) return &node->value;
      node = (order < 0 ? node->left : node->right).get();
    }
    return nullptr;
  }

  void put(Key key, Value value) {
    const Link leaf =
        std::make_shared<Node>(std::move(key), std::move(value), next_treap_priority());
    const auto [less, greater] = split(root_, leaf->key);
    root_ = join(join(less, leaf), greater);
  }

  void erase(const Key& key) {
    const auto [less, greater] = split(root_, key);
    root_ = join(less, greater);
  }

  /// Calls `visit(key, value)` for the keys from `low` to `high` inclusive, in order.
  template <class Visit>
  void for_range(const Key& low, const Key& high, Visit visit) const {
    walk(root_.get(), low, high, visit);
  }

 private:
  struct Node;
  using Link = std::shared_ptr<const Node>;

  struct Node {
    Node(Key key, Value value, uint64_t priority, Link left = {}, Link right = {})
        : key(std::move(key)),
          value(std::move(value)),
          priority(priority),
          left(std::move(left)),
          right(std::move(right)) {}

    Key key;
    Value value;
    uint64_t priority;
    Link left;
    Link right;
  };

  static Link relink(const Node& node, Link left, Link right) {
    return std::make_shared<Node>(node.key, node.value, node.priority, std::move(left),
                                  std::move(right));
  }

  /// The entries below and above `key`.
  static std::pair<Link, Link> split(const Link& node, const Key& key) {
    if (!node) return {};
    if (key == node->key) return {node->left, node->right};
    if (key < node->key) {
      auto [less, greater] = split(node->left, key);
      return {std::move(less), relink(*node, std::move(greater), node->right)};
    }
    auto [less, greater] = split(node->right, key);
    return {relink(*node, node->left, std::move(less)), std::move(greater)};
  }

  static Link join(const Link& less, const Link& greater) {
    if (!less || !greater) return less ? less : greater;
    if (less->priority > greater->priority)
      return relink(*less, less->left, join(less->right, greater));
    return relink(*greater, join(less, greater->left), greater->right);
  }

  template <class Visit>
  static void walk(const Node* node, const Key& low, const Key& high, Visit& visit) {
    if (node == nullptr) return;
    if (low < node->key) walk(node->left.get(), low, high, visit);
    if (low <= node->key && node->key <= high) visit(node->key, node->value);
    if (node->key < high) walk(node->right.get(), low, high, visit);
  }

  Link root_;
};

}  // namespace tine::catalog
