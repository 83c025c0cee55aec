#include "index/bulk_loader.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <utility>

#include "base/scope_exit.hpp"
#include "index/path.hpp"

namespace tine::index {

/// A most-significant-byte radix sort whose recursion leaves the tree behind.
class BulkLoader::Build {
 public:
  using Group = std::span<uint64_t>;

  explicit Build(const std::string& bytes) : bytes_(bytes_of(bytes)) {}

  Bytes entry(uint64_t reference) const {
    return bytes_.subspan(reference >> 16, reference & 0xffff);
  }
  static uint64_t value_of(Bytes entry) { return Slot::holding(entry.last(kValueSize)).value(); }

  /// The subtree for entries that agree on their first `depth` bytes.
  Slot subtree(Group group, size_t depth) {
    const Bytes first = entry(group[0]);
    Bytes prefix = first.subspan(depth);
    for (size_t i = 1; i < group.size() && !prefix.empty(); ++i)
      prefix = prefix.first(common_size(prefix, entry(group[i]).subspan(depth)));
    if (depth + prefix.size() == first.size()) {
      if (depth > first.size() - kValueSize) shared.push_back(value_of(first));
      return make_terminal(prefix);
    }

    depth += prefix.size();
    const Slot node = make_node(kind_for(partition(group, depth)), prefix);
    ScopeExit discard([node] { free_subtree(node); });
    while (!group.empty()) {
      const uint8_t byte = entry(group[0])[depth];
      const auto end = std::ranges::partition_point(
          group, [&](uint64_t reference) { return entry(reference)[depth] == byte; });
      add_child(node, byte, subtree({group.begin(), end}, depth + 1));
      group = {end, group.end()};
    }
    discard.dismiss();
    return node;
  }

  std::vector<uint64_t> shared;

 private:
  /// Orders the group by the byte at `depth`, and returns how many different ones there are.
  [[gnu::noinline]] unsigned partition(Group group, size_t depth) {
    constexpr size_t kSmallGroup = 32;
    const auto byte_of = [&](uint64_t reference) { return entry(reference)[depth]; };
    if (group.size() <= kSmallGroup) {
      std::ranges::sort(group, {}, byte_of);
      unsigned distinct = 1;
      for (size_t i = 1; i < group.size(); ++i)
        distinct += byte_of(group[i]) != byte_of(group[i - 1]) ? 1 : 0;
      return distinct;
    }
    std::array<size_t, 256> next{};
    for (const uint64_t reference : group) ++next[byte_of(reference)];
    const auto distinct = static_cast<unsigned>(256 - std::ranges::count(next, 0));
    std::exclusive_scan(next.begin(), next.end(), next.begin(), size_t{0});
    spare_.assign(group.begin(), group.end());
    for (const uint64_t reference : spare_) group[next[byte_of(reference)]++] = reference;
    return distinct;
  }

  Bytes bytes_;
  std::vector<uint64_t> spare_;
};

void BulkLoader::add(Key key, uint64_t value) {
  const Entry entry(key, value);
  if (bytes_.empty()) bytes_.resize(sizeof(uint64_t));  // The room that make_terminal() reads.
  const uint64_t reference = bytes_.size() << 16 | entry.bytes().size();
  bytes_.append(reinterpret_cast<const char*>(entry.bytes().data()), entry.bytes().size());
  entries_.push_back(reference);
}

std::vector<uint64_t> BulkLoader::load_into(Art& tree) {
  const std::string bytes = std::exchange(bytes_, {});
  std::vector<uint64_t> entries = std::exchange(entries_, {});
  Build build(bytes);
  if (!entries.empty() && !load(tree.root_)) {
    const Slot root = build.subtree(entries, 0);
    const WriteLock lock(tree.root_lock_, tree.root_lock_.read());
    if (lock && !load(tree.root_)) {
      store(tree.root_, root);
      return std::move(build.shared);
    }
    free_subtree(root);
  }

  std::vector<uint64_t> shared;
  for (const uint64_t reference : entries) {
    const Bytes entry = build.entry(reference);
    const Key key(reinterpret_cast<const char*>(entry.data()), entry.size() - kValueSize);
    const uint64_t value = Build::value_of(entry);
    if (tree.insert(key, value) == Art::Inserted::Shared) shared.push_back(value);
  }
  return shared;
}

}  // namespace tine::index
