#include "runtime/group_table.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "runtime/field.hpp"

namespace tine::runtime {
namespace {

constexpr size_t kFirstDirectorySize = 512;
/// A directory is kept this sparse while it is small, because a collision is a mispredicted branch.
constexpr size_t kSparseDirectorySize = 8 << 10;
constexpr size_t kCachedDirectorySize = 32 << 10;
constexpr size_t kLargeDirectorySize = 1 << 20;
constexpr int kPartitionShift = 40;

uint64_t hash_of_group(const char* group) { return load_unaligned<uint64_t>(group); }

uint64_t directory_word(uint64_t hash, const char* group) {
  return (hash & ~GroupDirectory::kAddressMask) | reinterpret_cast<uint64_t>(group);
}

/// If all groups will fit a large directory, each row is best aggregated where it is. If not,
/// a small one catches the rows of clustered keys just as well, and misses no cache.
size_t largest_directory(const GroupTableSpec& spec, bool will_be_merged) {
  if (!will_be_merged) return SIZE_MAX;
  return spec.estimated_groups * 2 <= kLargeDirectorySize ? kLargeDirectorySize
                                                          : kCachedDirectorySize;
}

}  // namespace

LocalGroups::LocalGroups(const GroupTableSpec& spec, bool will_be_merged)
    : largest_directory_(largest_directory(spec, will_be_merged)), will_be_merged_(will_be_merged) {
  partitions_.emplace_back(spec.group_size);
  rebuild_directory(kFirstDirectorySize);
}

char* LocalGroups::insert(uint64_t hash, uint64_t slot) {
  if (in_directory_ == capacity_) [[unlikely]] {
    make_room();
    slot = hash & directory_.mask;
    while (directory_.words[slot] != 0) slot = (slot + 1) & directory_.mask;
  }
  char* group = partition_of(hash).append();
  std::memcpy(group, &hash, sizeof hash);
  directory_.words[slot] = directory_word(hash, group);
  ++in_directory_;
  return group;
}

TupleBuffer& LocalGroups::partition_of(uint64_t hash) {
  return partitions_[is_partitioned() ? (hash >> kPartitionShift) % kPartitions : 0];
}

void LocalGroups::make_room() {
  if (will_be_merged_ && words_.size() >= kSparseDirectorySize) partition();
  if (words_.size() < largest_directory_) {
    return rebuild_directory(words_.size() * (words_.size() < kLargeDirectorySize / 2 ? 4 : 2));
  }
  std::ranges::fill(words_, 0);
  in_directory_ = 0;
  has_forgotten_ = true;
}

void LocalGroups::rebuild_directory(size_t size) {
  words_ = QueryArray<uint64_t>(size);
  std::ranges::fill(words_, 0);
  directory_ = {words_.data(), size - 1};
  capacity_ = size <= kSparseDirectorySize ? size / 8 : size / 2;
  for (const TupleBuffer& groups : partitions_) groups.for_each([&](char* group) { enter(group); });
}

void LocalGroups::enter(char* group) {
  const uint64_t hash = hash_of_group(group);
  uint64_t slot = hash & directory_.mask;
  while (directory_.words[slot] != 0) slot = (slot + 1) & directory_.mask;
  directory_.words[slot] = directory_word(hash, group);
}

/// Moves the groups, so the directory must be rebuilt before it is used again.
void LocalGroups::partition() {
  if (is_partitioned()) return;
  const TupleBuffer groups = std::move(partitions_.front());
  partitions_.clear();
  for (uint32_t i = 0; i < kPartitions; ++i) partitions_.emplace_back(groups.tuple_size());
  groups.for_each([&](const char* group) {
    std::memcpy(partition_of(hash_of_group(group)).append(), group, groups.tuple_size());
  });
}

GroupTable::GroupTable(Worker& worker, const GroupTableSpec* spec, bool shared)
    : spec_(*spec), team_(worker, shared), mergers_(team_.size()) {
  locals_.reserve(team_.size());
  for (uint32_t i = 0; i < team_.size(); ++i) locals_.emplace_back(spec_, team_.size() > 1);
}

void GroupTable::seal() {
  std::erase_if(locals_, [](const LocalGroups& local) { return local.empty(); });
  needs_merge_ = locals_.size() > 1 || std::ranges::any_of(locals_, &LocalGroups::may_repeat_keys);
  partition_count_ = locals_.empty() ? 0 : 1;
  if (std::ranges::none_of(locals_, &LocalGroups::is_partitioned)) return;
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
  const size_t size = std::bit_ceil(count * 2 + 1);
  if (merger.words.size() < size) merger.words = QueryArray<uint64_t>(size);
  uint64_t* const words = merger.words.data();
  char** const groups = merger.groups.data();
  std::fill_n(words, size, 0);

  size_t kept = 0;
  for (size_t i = 0; i < count; ++i) {
    char* group = groups[i];
    const uint64_t hash = hash_of_group(group);
    bool merged = false;
    uint64_t slot = hash & (size - 1);
    for (; words[slot] != 0 && !merged; slot = (slot + 1) & (size - 1)) {
      if ((words[slot] ^ hash) > GroupDirectory::kAddressMask) continue;
      auto* other = reinterpret_cast<char*>(words[slot] & GroupDirectory::kAddressMask);
      throw_if_failed(spec_.merge->call(&worker, other, group, &merged));
    }
    if (merged) continue;
    words[slot] = directory_word(hash, group);
    groups[kept++] = group;
  }
  return kept;
}

}  // namespace tine::runtime
