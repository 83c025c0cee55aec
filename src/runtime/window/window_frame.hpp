#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "memory/charged.hpp"
#include "runtime/window/window.hpp"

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

/// The sorted rows of one partition, and their peer groups.
class WindowPartition {
 public:
  explicit WindowPartition(std::span<const SortField> order) : order_(order) {}

  void assign(std::span<const SortEntry> rows);

  size_t size() const { return rows_.size(); }
  char* tuple(size_t row) const { return rows_[row].tuple; }
  size_t group_of(size_t row) const { return groups_[row]; }
  RowSpan peers(size_t row) const {
    return {group_starts_[groups_[row]], group_starts_[groups_[row] + 1]};
  }
  FrameParts frame(const WindowCallSpec& call, size_t row) const;

 private:
  size_t locate(const WindowCallSpec& call, size_t row, bool is_end) const;
  size_t locate_value(const Datum& value, bool is_end) const;

  std::span<const SortField> order_;
  std::span<const SortEntry> rows_;
  ChargedVector<size_t> groups_;
  ChargedVector<size_t> group_starts_;  ///< And the size at the end.
};

}  // namespace tine::runtime
