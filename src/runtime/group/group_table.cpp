#include "runtime/group/group_table.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <utility>

namespace tine::runtime {

GroupTable::GroupTable(Worker& worker, const GroupTableSpec* spec, bool shared)
    : spec_(*spec), team_(worker, shared), mergers_(team_.size()) {
  locals_.reserve(team_.size());
  for (uint32_t i = 0; i < team_.size(); ++i) locals_.emplace_back(spec_, shared);
}

void GroupTable::seal() {
  for (LocalGroups& local : locals_) {
    if (local.has_staged()) local.absorb_staged(team_.leader());
  }
  std::erase_if(locals_, [](const LocalGroups& local) { return local.empty(); });
  needs_merge_ = locals_.size() > 1 || std::ranges::any_of(locals_, &LocalGroups::may_repeat_keys);
  partition_count_ = locals_.empty() ? 0 : 1;
  constexpr size_t kGroupsWorthSharing = 2048;
  const bool is_worth_sharing =
      team_.size() > 1 && !locals_.empty() &&
      (spec_.has_costly_results || locals_.front().in_directory() >= kGroupsWorthSharing);
  if (!is_worth_sharing && std::ranges::none_of(locals_, &LocalGroups::is_partitioned)) return;
  for (LocalGroups& local : locals_) local.partition();
  partition_count_ = LocalGroups::kPartitions;
}

const TupleRange& GroupTable::merge(Worker& worker, uint32_t partition) {
  Merger& merger = mergers_[team_.member(worker)];
  size_t count = 0;
  for (const LocalGroups& local : locals_) count += local.groups(partition).count();
  if (merger.groups.size() < count) merger.groups = QueryArray<char*>(count + count / 8);

  char** next = merger.groups.data();
  for (const LocalGroups& local : locals_) {
    local.groups(partition).for_each([&](char* group) { *next++ = group; });
  }
  if (needs_merge_) count = merge_equal_groups(worker, merger, count);
  char* first = reinterpret_cast<char*>(merger.groups.data());
  merger.result = {first, first + count * sizeof(char*)};
  return merger.result;
}

size_t GroupTable::merge_equal_groups(Worker& worker, Merger& merger, size_t count) const {
  const size_t size = std::bit_ceil(count * 3 + 2);
  if (merger.words.size() < size) merger.words = QueryArray<uint64_t>(size);
  GroupDirectory directory;
  directory.reset(merger.words, size);
  const int common_bits = partition_count_ > 1 ? LocalGroups::kPartitionBits : 0;

  char** const groups = merger.groups.data();
  size_t kept = 0;
  // Equal hashes nearly always mean equal keys. Comparing those, and adding up, reads memory that
  // lies anywhere, so it is done for a few pairs at a time, after asking for their strings.
  constexpr size_t kPairsAtOnce = 32;
  std::array<std::pair<char*, uint64_t>, kPairsAtOnce> likely;
  size_t pending = 0;
  const auto keep = [&](char* group, uint64_t slot) {
    directory.put(slot, group);
    groups[kept++] = group;
  };
  const auto merge_pending = [&] {
    for (auto [group, slot] : std::span(likely).first(std::exchange(pending, 0))) {
      if (!directory.merge(worker, spec_, group, slot)) keep(group, slot);
    }
  };
  for (size_t i = 0; i < count; ++i) {
    __builtin_prefetch(groups[std::min(i + 16, count - 1)]);
    char* const group = groups[i];
    const uint64_t slot = directory.first_with_tag(
        group, GroupDirectory::hash_of(group) << common_bits >> directory.shift);
    if (directory.words[slot] == 0) {
      keep(group, slot);
      continue;
    }
    GroupDirectory::prefetch_strings(spec_, group, directory.words[slot]);
    GroupDirectory::prefetch_strings(spec_, group, GroupDirectory::word_for(group));
    likely[pending++] = {group, slot};
    if (pending == kPairsAtOnce) merge_pending();
  }
  merge_pending();
  return kept;
}

}  // namespace tine::runtime
