#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/pipeline.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::runtime {

/// An open-addressed directory of groups. A word is 0, or a group's address under the high bits of
/// its hash. A group starts with its hash; generated code knows what follows.
struct GroupDirectory {
  static constexpr int kAddressBits = 48;
  static constexpr uint64_t kAddressMask = (uint64_t{1} << kAddressBits) - 1;

  uint64_t* words = nullptr;
  uint64_t mask = 0;
  char* latest = nullptr;  ///< The group that generated code found last, if it cares to note it.
};

struct GroupTableSpec {
  uint32_t group_size = 0;
  double estimated_groups = 0;
  /// (Worker*, char* into, const char* from, bool* merged): if the two groups have the same keys,
  /// adds one to the other and sets `merged`. Only shared tables need it.
  const FunctionSlot* merge = nullptr;
};

/// One worker's groups. If other workers take part, the directory stops growing at a size that
/// stays in cache and starts afresh when it is full; a key may then have several groups, which all
/// lie in the same partition.
class alignas(64) LocalGroups {
 public:
  static constexpr uint32_t kPartitions = 64;

  LocalGroups(const GroupTableSpec& spec, bool will_be_merged);

  /// A new group, uninitialised after its hash. The search for it ended at the empty `slot`.
  char* insert(uint64_t hash, uint64_t slot);

  void partition();
  bool is_partitioned() const { return partitions_.size() > 1; }
  bool empty() const { return in_directory_ == 0 && !has_forgotten_; }
  bool may_repeat_keys() const { return has_forgotten_; }
  const TupleBuffer& groups(uint32_t partition) const { return partitions_[partition]; }

 private:
  void make_room();
  void rebuild_directory(size_t size);
  void enter(char* group);
  TupleBuffer& partition_of(uint64_t hash);

  GroupDirectory directory_;  ///< First, where generated code expects it.
  size_t in_directory_ = 0;
  size_t capacity_ = 0;
  size_t largest_directory_;
  bool will_be_merged_;
  bool has_forgotten_ = false;
  QueryArray<uint64_t> words_;
  std::vector<TupleBuffer> partitions_;
};

/// The groups of an aggregation: workers pre-aggregate on their own, and each partition is then
/// merged by the worker that goes on to produce it.
class GroupTable : public MorselSource {
 public:
  GroupTable(Worker& worker, const GroupTableSpec* spec, bool shared);

  LocalGroups* locals() noexcept { return locals_.data(); }
  /// Ends the input.
  void seal();

  Morsels morsels() const override { return {partition_count_}; }
  /// The addresses of a partition's final groups, valid until this worker asks again.
  const TupleRange& merge(Worker& worker, uint32_t partition);

 private:
  struct alignas(64) Merger {
    QueryArray<uint64_t> words;
    QueryArray<char*> groups;
    TupleRange result;
  };

  size_t merge_equal_groups(Worker& worker, Merger& merger, size_t count) const;

  const GroupTableSpec& spec_;
  Team team_;
  std::vector<LocalGroups> locals_;
  std::vector<Merger> mergers_;
  uint32_t partition_count_ = 0;
  bool needs_merge_ = false;
};

}  // namespace tine::runtime
