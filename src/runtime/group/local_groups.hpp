#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/program.hpp"
#include "runtime/tuple_buffer.hpp"
#include "runtime/tuple_field.hpp"
#include "runtime/worker.hpp"

namespace tine::runtime {

struct GroupTableSpec {
  uint32_t group_size = 0;
  double estimated_groups = 0;
  /// (Worker*, char* into, const char* from, bool* merged): if the two groups have the same keys,
  /// adds one to the other and sets `merged`. For tables that are shared or stage their groups.
  const FunctionSlot* merge = nullptr;
  bool may_stage = false;
  /// Even a few groups are worth sharing among the workers, since finishing one takes long.
  bool has_costly_results = false;
  bool has_small_keys = false;            ///< See GroupAccess::by_small_key.
  std::span<const uint32_t> string_keys;  ///< Their offsets.
};

/// An open-addressed directory of groups. A group starts with its hash, whose high bits are its
/// first slot; generated code knows what follows. A word is 0, or an address under a tag.
struct GroupDirectory {
  static constexpr uint64_t kAddressMask = (uint64_t{1} << 48) - 1;
  static constexpr int kTagShift = 32;

  static uint64_t hash_of(const char* group) { return load_unaligned<uint64_t>(group); }
  static uint64_t tag_of(uint64_t hash) { return hash << kTagShift & ~kAddressMask; }
  static char* group_at(uint64_t word) { return reinterpret_cast<char*>(word & kAddressMask); }

  /// Empties it, with `size` slots in `memory`.
  void reset(const QueryArray<uint64_t>& memory, size_t size);
  static uint64_t word_for(const char* group) {
    return tag_of(hash_of(group)) | reinterpret_cast<uint64_t>(group);
  }
  void put(uint64_t slot, const char* group) const { words[slot] = word_for(group); }
  /// From `slot` on, the first that is empty or has the tag of `group`.
  uint64_t first_with_tag(const char* group, uint64_t slot) const {
    const uint64_t tag = tag_of(hash_of(group));
    while (words[slot] != 0 && (words[slot] ^ tag) > kAddressMask) slot = (slot + 1) & mask;
    return slot;
  }
  uint64_t free_slot(uint64_t slot) const {
    while (words[slot] != 0) slot = (slot + 1) & mask;
    return slot;
  }

  /// Starts loading the long strings that merge() will compare, if `word` has the tag of `group`.
  static void prefetch_strings(const GroupTableSpec& spec, const char* group, uint64_t word) {
    if (word == 0 || (word ^ tag_of(hash_of(group))) > kAddressMask) return;
    for (const uint32_t offset : spec.string_keys) {
      const auto key = load_unaligned<String>(group_at(word) + offset);
      if (key.is_inline()) continue;
      __builtin_prefetch(key.data());
      __builtin_prefetch(key.data() + key.size() - 1);
    }
  }

  /// Adds `group` to the one with its keys, if there is one from `slot` on, and else leaves `slot`
  /// where it would go.
  bool merge(Worker& worker, const GroupTableSpec& spec, const char* group, uint64_t& slot) const {
    bool merged = false;
    for (; words[slot = first_with_tag(group, slot)] != 0; slot = (slot + 1) & mask) {
      throw_if_failed(spec.merge->call(&worker, group_at(words[slot]), group, &merged));
      if (merged) return true;
    }
    return false;
  }

  uint64_t* words = nullptr;
  uint64_t mask = 0;
  uint64_t shift = 0;
};

/// What generated code reads and writes of a worker's groups.
struct GroupAccess {
  static constexpr int64_t kSmallKeys = 1024;

  GroupDirectory directory;
  /// A short cut past the directory, for one integer key: the group of each from 0 to below
  /// kSmallKeys, and then of NULL. Generated code fills it.
  char** by_small_key = nullptr;
  char* latest = nullptr;  ///< The group of the row before, if the code cares to note it.
  TupleRange stage;        ///< The room that is left for staged groups.
  bool stages = false;
};

/// One worker's groups. Generated code finds a row's group in the directory or, if there are many,
/// *stages* a new one for each run of equal keys; staged groups are looked up a batch at a time, so
/// that their cache misses overlap.
///
/// Groups that will be merged with other workers' are split into partitions once there are many.
/// The directory then need not be complete: it starts afresh when it is full, and is bypassed while
/// it finds nothing.
class alignas(64) LocalGroups {
 public:
  static constexpr int kPartitionBits = 6;
  static constexpr uint32_t kPartitions = 1 << kPartitionBits;

  LocalGroups(const GroupTableSpec& spec, bool will_be_merged);

  /// A new group, uninitialised after its hash. The search for it ended at the empty `slot`.
  char* insert(uint64_t hash, uint64_t slot);
  /// Takes in the staged groups, and makes room for more.
  void absorb_staged(Worker& worker);

  /// Moves the groups. Only the final merge may follow.
  void partition();
  bool is_partitioned() const { return partitions_.size() > 1; }
  bool has_staged() const { return access_.stage.begin != staged_.data(); }
  bool empty() const { return in_directory_ == 0 && !may_repeat_keys_; }
  bool may_repeat_keys() const { return may_repeat_keys_; }
  size_t in_directory() const { return in_directory_; }
  const TupleBuffer& groups(uint32_t partition) const { return partitions_[partition]; }

 private:
  char* append(uint64_t hash);
  void prefetch(TupleRange groups) const;
  void make_room();
  void resize(size_t size);
  void forget();

  GroupAccess access_;  ///< First, where generated code expects it.
  const GroupTableSpec* spec_;
  bool will_be_merged_;
  bool may_repeat_keys_ = false;
  size_t in_directory_ = 0;
  size_t capacity_ = 0;
  size_t staged_hits_ = 0;  ///< Since the directory was last empty.
  size_t to_bypass_ = 0;
  QueryArray<uint64_t> words_;
  QueryArray<char*> by_small_key_;
  QueryArray<char> staged_;
  std::vector<TupleBuffer> partitions_;
};

}  // namespace tine::runtime
