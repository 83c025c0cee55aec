#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "runtime/sort/tuple_order.hpp"
#include "runtime/window/window_spec.hpp"

namespace tine::runtime {

/// Rows of a partition, from `begin` up to `end`.
struct RowSpan {
  bool operator==(const RowSpan&) const = default;
  size_t size() const { return end - begin; }

  size_t begin = 0;
  size_t end = 0;
};

/// What exclusion leaves of a frame, in order; any part may be empty.
using FrameParts = std::array<RowSpan, 3>;

/// One worker's view of the sorted rows of a partition. The prefixes of their entries number the
/// groups of peers. It searches from where it last was, so ask about rows in their order.
class WindowPartition {
 public:
  WindowPartition(std::span<const SortField> order, std::span<const SortEntry> rows)
      : order_(order), rows_(rows) {}

  size_t size() const { return rows_.size(); }
  char* tuple(size_t row) const { return rows_[row].tuple; }
  size_t group_of(size_t row) const { return rows_[row].prefix - rows_.front().prefix; }
  RowSpan peers(size_t row) {
    if (row - peers_.begin >= peers_.size()) find_peers(row);
    return peers_;
  }
  FrameParts frame(const WindowCallSpec& call, size_t row);

 private:
  void find_peers(size_t row);
  size_t locate(const WindowCallSpec& call, size_t row, bool is_end);
  size_t locate_value(const Datum& value, bool is_end) const;
  size_t start_of_group(size_t group, size_t near) const;

  std::span<const SortField> order_;
  std::span<const SortEntry> rows_;
  RowSpan peers_;
  std::array<size_t, 2> last_bounds_{};
};

/// As std::partition_point, in a time that grows with the distance from `near`.
template <class IsBefore>
size_t partition_point_near(std::span<const SortEntry> entries, size_t near, IsBefore is_before) {
  size_t low = near;
  size_t high = near;
  for (size_t reach = 1; high < entries.size() && is_before(entries[high]); reach *= 2) {
    low = high + 1;
    high = std::min(high + reach, entries.size());
  }
  for (size_t reach = 1; low <= near && low > 0 && !is_before(entries[low - 1]); reach *= 2) {
    high = low - 1;
    low -= std::min(reach, low);
  }
  return std::partition_point(entries.begin() + low, entries.begin() + high, is_before) -
         entries.begin();
}

}  // namespace tine::runtime
