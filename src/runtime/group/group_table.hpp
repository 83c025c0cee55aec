#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/group/local_groups.hpp"
#include "runtime/pipeline.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::runtime {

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
