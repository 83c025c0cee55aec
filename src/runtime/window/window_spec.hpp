#pragma once

#include <optional>
#include <span>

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

}  // namespace tine::runtime
