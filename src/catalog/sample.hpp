#pragma once

#include <cstddef>
#include <span>

#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::catalog {

/// A row whose values lie at even distances.
struct StridedRow {
  const Datum& operator[](size_t position) const { return first[position * stride]; }

  const Datum* first = nullptr;
  size_t stride = 1;
};

/// Copies of some rows, with long strings cut short. They lie by column, since the planner reads
/// few columns of many rows, and finds none of them in the cache.
class Sample {
 public:
  /// `types` must outlive it. It can take more rows than are expected.
  Sample(std::span<const Type> types, size_t expected_rows);

  void add(Row row);
  /// Alike every time, so that the same data gets the same plans.
  void shuffle();

  size_t size() const { return size_; }
  StridedRow row(size_t index) const { return {cells_ + index, stride_}; }
  std::span<const Datum> column(size_t position) const {
    return {cells_ + position * stride_, size_};
  }

 private:
  void grow();

  std::span<const Type> types_;
  size_t expected_rows_;
  // Apart, or the first string would get a piece twice the size of all cells.
  Scratch cell_memory_;
  Scratch strings_;
  Datum* cells_ = nullptr;
  size_t stride_ = 0;
  size_t size_ = 0;
};

}  // namespace tine::catalog
