#include "runtime/group/group_table.hpp"

#include <algorithm>
#include <bit>
#include <span>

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
  const bool is_worth_sharing = spec_.has_costly_results && team_.size() > 1 && !locals_.empty();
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
  for (char* group : std::span(groups, count)) {
    uint64_t slot = GroupDirectory::hash_of(group) << common_bits >> directory.shift;
    if (directory.merge(worker, spec_, group, slot)) continue;
    directory.put(slot, group);
    groups[kept++] = group;
  }
  return kept;
}

}  // namespace tine::runtime
