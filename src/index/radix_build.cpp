#include "index/radix_build.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "base/interrupt.hpp"
#include "base/parallel.hpp"
#include "base/scope_exit.hpp"
#include "index/path.hpp"

namespace tine::index {
namespace {

using References = std::span<uint64_t>;
using ByteCounts = std::array<size_t, 256>;

Bytes entry_at(uint64_t reference) {
  return {reinterpret_cast<const uint8_t*>(reference >> 16), reference & 0xffff};
}

/// Entries that agree on their first `depth` bytes, and as much room again to distribute them into.
struct Group {
  /// Some of the entries, once all have been moved into `spare`.
  Group moved_part(size_t begin, size_t count, size_t new_depth) const {
    return {spare.subspan(begin, count), entries.subspan(begin, count), new_depth};
  }
  Bytes rest_of_first() const { return entry_at(entries[0]).subspan(depth); }

  References entries;
  References spare;
  size_t depth = 0;
};

/// As much of `prefix` as all the entries have at `depth`.
Bytes common_prefix(References entries, size_t depth, Bytes prefix) {
  for (size_t i = 0; i < entries.size() && !prefix.empty(); ++i)
    prefix = prefix.first(common_size(prefix, entry_at(entries[i]).subspan(depth)));
  return prefix;
}

ByteCounts count_bytes(References entries, size_t depth) {
  ByteCounts counts{};
  for (const uint64_t reference : entries) ++counts[entry_at(reference)[depth]];
  return counts;
}

/// `next` has the place in `target` for each byte.
void distribute(References entries, size_t depth, ByteCounts& next, References target) {
  for (const uint64_t reference : entries) target[next[entry_at(reference)[depth]]++] = reference;
}

/// Puts the entries into `spare`, ordered by the byte at `depth`. Returns how many different bytes
/// there are. Not inlined, to keep the counts off the stack of a deep recursion.
[[gnu::noinline]] unsigned order_by_byte(const Group& group, size_t depth) {
  constexpr size_t kSmallGroup = 32;
  const auto byte_of = [&](uint64_t reference) { return entry_at(reference)[depth]; };
  unsigned distinct = 0;
  if (group.entries.size() <= kSmallGroup) {
    std::ranges::copy(group.entries, group.spare.begin());
    std::ranges::sort(group.spare, {}, byte_of);
    for (size_t i = 0; i < group.spare.size(); ++i)
      distinct += i == 0 || byte_of(group.spare[i]) != byte_of(group.spare[i - 1]) ? 1 : 0;
    return distinct;
  }
  poll_interrupt();
  ByteCounts next = count_bytes(group.entries, depth);
  size_t place = 0;
  for (size_t& count : next) {
    distinct += count != 0 ? 1 : 0;
    place += std::exchange(count, place);
  }
  distribute(group.entries, depth, next, group.spare);
  return distinct;
}

Slot build_subtree(const Group& group, std::vector<uint64_t>& shared) {
  if (group.entries.size() == 1) {
    const Bytes entry = entry_at(group.entries[0]);
    if (group.depth > entry.size() - kValueSize)
      shared.push_back(Slot::holding(entry.last(kValueSize)).value());
    return make_terminal(group.rest_of_first());
  }

  const Bytes prefix = common_prefix(group.entries.subspan(1), group.depth, group.rest_of_first());
  const size_t depth = group.depth + prefix.size();
  const Slot node = make_node(kind_for(order_by_byte(group, depth)), prefix);
  ScopeExit discard([node] { free_subtree(node); });
  for (size_t begin = 0, end = 0; begin < group.spare.size(); begin = end) {
    const uint8_t byte = entry_at(group.spare[begin])[depth];
    while (end < group.spare.size() && entry_at(group.spare[end])[depth] == byte) ++end;
    add_child(node, byte, build_subtree(group.moved_part(begin, end - begin, depth + 1), shared));
  }
  discard.dismiss();
  return node;
}

/// All threads together split the large groups, level by level. Then each small group is one
/// thread's job, and at last the nodes above them are put together.
class ParallelBuild {
 public:
  ParallelBuild(const Group& all, unsigned threads) : threads_(threads), parts_{{all}} {}
  ParallelBuild(const ParallelBuild&) = delete;
  ParallelBuild& operator=(const ParallelBuild&) = delete;
  ~ParallelBuild() {
    for (const Part& part : parts_) free_subtree(part.slot);
  }

  Slot run(std::vector<uint64_t>& shared) {
    const size_t total = parts_[0].group.entries.size();
    const size_t largest_job =
        threads_ == 1 ? total : std::max(2 * kLeastSlice, total / (kJobsPerThread * threads_));
    for (size_t i = 0; i < parts_.size(); ++i) {
      if (parts_[i].group.entries.size() > largest_job) split(i);
    }
    run_in_parallel(parts_.size(), threads_, [&](size_t i) {
      Part& part = parts_[i];
      if (part.child_count == 0) part.slot = build_subtree(part.group, part.shared);
    });
    for (size_t i = parts_.size(); i-- > 0;) {
      if (parts_[i].child_count > 0) adopt_children(parts_[i]);
      shared.insert(shared.end(), parts_[i].shared.begin(), parts_[i].shared.end());
    }
    return std::exchange(parts_[0].slot, {});
  }

 private:
  static constexpr size_t kLeastSlice = 8192;
  static constexpr size_t kJobsPerThread = 4;

  struct Part {
    Group group;
    uint8_t byte = 0;  ///< That leads to it.
    Slot slot{};
    std::vector<uint64_t> shared;
    // If it was split:
    Bytes prefix;
    size_t first_child = 0;
    unsigned child_count = 0;
  };

  struct Slice {
    References entries;
    Bytes prefix;
    ByteCounts counts{};
  };

  std::vector<Slice> slices_of(References entries) const {
    std::vector<Slice> slices(std::min<size_t>(threads_, entries.size() / kLeastSlice));
    for (size_t i = 0, begin = 0; i < slices.size(); ++i) {
      const size_t end = entries.size() * (i + 1) / slices.size();
      slices[i].entries = entries.subspan(begin, end - begin);
      begin = end;
    }
    return slices;
  }

  void split(size_t number) {
    poll_interrupt();
    const Group group = parts_[number].group;
    std::vector<Slice> slices = slices_of(group.entries);
    const auto for_each_slice = [&](auto work) {
      run_in_parallel(slices.size(), threads_, [&](size_t i) { work(slices[i]); });
    };
    for_each_slice([&](Slice& slice) {
      slice.prefix = common_prefix(slice.entries, group.depth, group.rest_of_first());
    });
    const Bytes prefix = std::ranges::min_element(slices, {}, [](const Slice& s) {
                           return s.prefix.size();
                         })->prefix;
    const size_t depth = group.depth + prefix.size();
    for_each_slice([&](Slice& slice) { slice.counts = count_bytes(slice.entries, depth); });

    const size_t first_child = parts_.size();
    for (size_t byte = 0, place = 0; byte < 256; ++byte) {
      const size_t begin = place;
      for (Slice& slice : slices) place += std::exchange(slice.counts[byte], place);
      if (place == begin) continue;
      parts_.push_back(
          {group.moved_part(begin, place - begin, depth + 1), static_cast<uint8_t>(byte)});
    }
    for_each_slice(
        [&](Slice& slice) { distribute(slice.entries, depth, slice.counts, group.spare); });
    parts_[number].prefix = prefix;
    parts_[number].first_child = first_child;
    parts_[number].child_count = static_cast<unsigned>(parts_.size() - first_child);
  }

  void adopt_children(Part& part) {
    part.slot = make_node(kind_for(part.child_count), part.prefix);
    for (Part& child : std::span(parts_).subspan(part.first_child, part.child_count))
      add_child(part.slot, child.byte, std::exchange(child.slot, {}));
  }

  const unsigned threads_;
  std::vector<Part> parts_;  ///< Parents before their children.
};

}  // namespace

Slot build_tree(std::span<uint64_t> references, unsigned threads, std::vector<uint64_t>& shared) {
  const auto spare = std::make_unique_for_overwrite<uint64_t[]>(references.size());
  return ParallelBuild({references, {spare.get(), references.size()}}, threads).run(shared);
}

}  // namespace tine::index
