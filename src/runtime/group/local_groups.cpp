#include "runtime/group/local_groups.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace tine::runtime {
namespace {

constexpr size_t kFirstDirectorySize = 512;
/// A directory is kept sparse up to here, because a collision is a mispredicted branch.
constexpr size_t kSparseDirectorySize = 8 << 10;
constexpr size_t kCachedDirectorySize = 32 << 10;
constexpr size_t kLargestDirectorySize = 1 << 20;
constexpr size_t kStagedGroups = 128;
/// With fewer, finding a group at once is faster, although it may miss the nearest caches.
constexpr size_t kGroupsWorthStaging = 40'000;
/// With fewer hits than one for this many groups, a cached directory has filled with keys that are
/// clustered or too many for the largest.
constexpr size_t kGroupsPerUsefulHit = 64;

}  // namespace

void GroupDirectory::reset(const QueryArray<uint64_t>& memory, size_t size) {
  *this = {memory.data(), size - 1, static_cast<uint64_t>(64 - std::countr_zero(size))};
  std::fill_n(words, size, 0);
}

LocalGroups::LocalGroups(const GroupTableSpec& spec, bool will_be_merged)
    : spec_(&spec), will_be_merged_(will_be_merged) {
  partitions_.emplace_back(spec.group_size);
  resize(kFirstDirectorySize);
  access_.stages = spec.may_stage && spec.estimated_groups >= kGroupsWorthStaging;
  if (!spec.has_small_keys) return;
  by_small_key_ = QueryArray<char*>(GroupAccess::kSmallKeys + 1);
  std::ranges::fill(by_small_key_, nullptr);
  access_.by_small_key = by_small_key_.data();
}

char* LocalGroups::append(uint64_t hash) {
  return partitions_[is_partitioned() ? hash >> (64 - kPartitionBits) : 0].append();
}

char* LocalGroups::insert(uint64_t hash, uint64_t slot) {
  const GroupDirectory& directory = access_.directory;
  if (in_directory_ == capacity_) [[unlikely]] {
    make_room();
    slot = directory.free_slot(hash >> directory.shift);
  }
  char* group = append(hash);
  std::memcpy(group, &hash, sizeof hash);
  directory.put(slot, group);
  if (++in_directory_ == kGroupsWorthStaging) access_.stages = spec_->may_stage;
  return group;
}

void LocalGroups::absorb_staged(Worker& worker) {
  const size_t size = spec_->group_size;
  const TupleRange staged{staged_.data(), access_.stage.begin};
  if (to_bypass_ > 0) {
    for (const char* group = staged.begin; group != staged.end; group += size) {
      copy_tuple(append(GroupDirectory::hash_of(group)), group, size);
    }
    to_bypass_ -= std::min(to_bypass_, kStagedGroups);
  } else {
    prefetch(staged);
    for (const char* group = staged.begin; group != staged.end; group += size) {
      const uint64_t hash = GroupDirectory::hash_of(group);
      uint64_t slot = hash >> access_.directory.shift;
      if (access_.directory.merge(worker, *spec_, group, slot)) {
        ++staged_hits_;
      } else {
        copy_tuple(insert(hash, slot), group, size);
      }
    }
  }
  if (staged_.size() == 0) staged_ = QueryArray<char>(kStagedGroups * size);
  access_.stage = {staged_.begin(), staged_.end()};
  access_.latest = nullptr;
}

void LocalGroups::prefetch(TupleRange groups) const {
  const GroupDirectory directory = access_.directory;
  const size_t size = spec_->group_size;
  const auto first_word = [&](const char* group) {
    return &directory.words[GroupDirectory::hash_of(group) >> directory.shift];
  };
  for (const char* group = groups.begin; group != groups.end; group += size) {
    __builtin_prefetch(first_word(group));
  }
  for (const char* group = groups.begin; group != groups.end; group += size) {
    // Prefetching address 0 would walk the page tables each time.
    const uint64_t word = *first_word(group);
    __builtin_prefetch(word != 0 ? GroupDirectory::group_at(word) : group, 1);
  }
  if (spec_->string_keys.empty()) return;
  for (const char* group = groups.begin; group != groups.end; group += size)
    directory.prefetch_strings(*spec_, group, *first_word(group));
}

void LocalGroups::make_room() {
  const size_t size = words_.size();
  if (!will_be_merged_ || size < kCachedDirectorySize) return resize(size * 4);

  const bool finds_nothing = staged_.size() > 0 && staged_hits_ * kGroupsPerUsefulHit < capacity_;
  if (size == kLargestDirectorySize) {
    if (finds_nothing) to_bypass_ = 8 * capacity_;
    forget();
  } else if (finds_nothing && !may_repeat_keys_) {
    // Keys that come round in a long cycle look the same, so this lasts only until there would be
    // more groups than expected.
    to_bypass_ = static_cast<size_t>(std::min(spec_->estimated_groups, 1e15));
    forget();
  } else {
    resize(std::min(size * 4, kLargestDirectorySize));
  }
}

void LocalGroups::forget() {
  partition();
  access_.directory.reset(words_, words_.size());
  in_directory_ = staged_hits_ = 0;
  may_repeat_keys_ = true;
}

void LocalGroups::resize(size_t size) {
  constexpr size_t kPrefetchDistance = 16;
  GroupDirectory& directory = access_.directory;
  const QueryArray<uint64_t> old = std::exchange(words_, QueryArray<uint64_t>(size));
  directory.reset(words_, size);
  capacity_ = size <= kSparseDirectorySize ? size / 8 : size / 2;
  const auto enter = [&](const char* group) {
    directory.put(directory.free_slot(GroupDirectory::hash_of(group) >> directory.shift), group);
  };

  // Few groups would leave each partition the start of a page, and those share their cache sets.
  if (will_be_merged_ && size > kCachedDirectorySize) partition();
  if (!may_repeat_keys_) {
    for (const TupleBuffer& groups : partitions_) groups.for_each(enter);
    return;
  }
  const size_t count = std::remove(old.begin(), old.end(), 0) - old.begin();
  for (size_t i = 0; i < count; ++i) {
    __builtin_prefetch(GroupDirectory::group_at(old[std::min(i + kPrefetchDistance, count - 1)]));
    enter(GroupDirectory::group_at(old[i]));
  }
}

void LocalGroups::partition() {
  if (is_partitioned()) return;
  const TupleBuffer groups = std::move(partitions_.front());
  partitions_.clear();
  for (uint32_t i = 0; i < kPartitions; ++i) partitions_.emplace_back(groups.tuple_size());
  groups.for_each([&](const char* group) {
    copy_tuple(append(GroupDirectory::hash_of(group)), group, groups.tuple_size());
  });
  access_.latest = nullptr;
  std::ranges::fill(by_small_key_, nullptr);
}

}  // namespace tine::runtime
