#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "algebra/aggregation.hpp"
#include "runtime/sort/sorter.hpp"

namespace tine::runtime {

struct FrameBoundSpec {
  algebra::Frame::Edge edge = algebra::Frame::Edge::CurrentRow;
  TupleField offset;  ///< For Preceding and Following; see algebra::Frame::Bound.
};

/// One window function. Generated code has put all that it reads into the tuples.
struct WindowCallSpec {
  algebra::WindowFunction function = algebra::WindowFunction::Aggregate;
  algebra::AggregateFunction aggregate = algebra::AggregateFunction::CountRows;
  std::span<const TupleField> arguments;
  std::optional<TupleField> filter;
  TupleField result;
  algebra::Frame::Unit unit = algebra::Frame::Unit::Range;
  algebra::Frame::Exclusion exclusion = algebra::Frame::Exclusion::None;
  FrameBoundSpec start;
  FrameBoundSpec end;
};

struct WindowSpec {
  SortSpec sort;  ///< By the partition keys, then by the window's order.
  uint32_t partition_keys = 0;
  std::span<const WindowCallSpec> calls;
};

/// Sorts its tuples into partitions, and writes the functions' results into them.
class Window final : public Sorter {
 public:
  Window(Worker& worker, const WindowSpec* spec, bool shared)
      : Sorter(worker, &spec->sort, kNoLimit, shared), spec_(*spec) {}

  /// Ends the input. A morsel is then a run of whole partitions.
  void split();

  Morsels morsels() const override { return {static_cast<uint32_t>(runs_.size())}; }
  /// Computes the results for a morsel, and gives its SortEntries.
  const TupleRange& evaluate(Worker& worker, uint32_t morsel) const;

 private:
  /// The end of the partition that holds `entry`.
  SortEntry* end_of_partition(SortEntry* entry) const;

  const WindowSpec& spec_;
  std::vector<TupleRange> runs_;
};

}  // namespace tine::runtime
