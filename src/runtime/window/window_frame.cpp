#include "runtime/window/window_frame.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace tine::runtime {
namespace {

using FrameEdge = algebra::Frame::Edge;

/// `position` moved by a bound's distance, and kept from 0 to `last`.
size_t move_by_offset(size_t position, size_t last, FrameEdge edge, const Datum& offset,
                      bool is_end) {
  const char* which = is_end ? "ending" : "starting";
  if (offset.is_null) {
    throw Error(sqlstate::kNullValueNotAllowed, "frame {} offset must not be null", which);
  }
  if (offset.integer < 0) {
    throw Error(sqlstate::kInvalidFrameOffset, "frame {} offset must not be negative", which);
  }
  const auto distance = static_cast<size_t>(offset.integer);
  if (edge == FrameEdge::Preceding) return position - std::min(position, distance);
  return position + std::min(last - position, distance);
}

}  // namespace

void WindowPartition::assign(std::span<const SortEntry> rows) {
  rows_ = rows;
  groups_.clear();
  group_starts_.clear();
  for (size_t row = 0; row < rows.size(); ++row) {
    if (row == 0 || rows[row - 1].prefix != rows[row].prefix ||
        compare_tuples(order_, tuple(row - 1), tuple(row)) != 0) {
      group_starts_.push_back(row);
    }
    groups_.push_back(group_starts_.size() - 1);
  }
  group_starts_.push_back(rows.size());
}

FrameParts WindowPartition::frame(const WindowCallSpec& call, size_t row) const {
  using Exclusion = algebra::Frame::Exclusion;
  const size_t begin = locate(call, row, false);
  const size_t end = std::max(begin, locate(call, row, true));
  if (call.exclusion == Exclusion::None) return {RowSpan{begin, end}};

  const auto inside = [&](size_t from, size_t to) {
    return RowSpan{std::clamp(from, begin, end), std::clamp(to, begin, end)};
  };
  const RowSpan left_out =
      call.exclusion == Exclusion::CurrentRow ? RowSpan{row, row + 1} : peers(row);
  const RowSpan kept = call.exclusion == Exclusion::Ties ? inside(row, row + 1) : RowSpan{};
  return {inside(begin, left_out.begin), kept, inside(left_out.end, end)};
}

size_t WindowPartition::locate(const WindowCallSpec& call, size_t row, bool is_end) const {
  using Unit = algebra::Frame::Unit;
  const FrameBoundSpec& bound = is_end ? call.end : call.start;
  if (bound.edge == FrameEdge::UnboundedPreceding) return 0;
  if (bound.edge == FrameEdge::UnboundedFollowing) return size();

  const size_t own_row = row + size_t{is_end};
  const size_t own_group = groups_[row] + size_t{is_end};
  if (bound.edge == FrameEdge::CurrentRow) {
    return call.unit == Unit::Rows ? own_row : group_starts_[own_group];
  }
  const Datum offset = bound.offset.load(tuple(row));
  if (call.unit == Unit::Rows) return move_by_offset(own_row, size(), bound.edge, offset, is_end);
  if (call.unit == Unit::Range) return locate_value(offset, is_end);
  const size_t groups = group_starts_.size() - 1;
  return group_starts_[move_by_offset(own_group, groups, bound.edge, offset, is_end)];
}

size_t WindowPartition::locate_value(const Datum& value, bool is_end) const {
  const SortField& key = order_.front();
  const auto first_beyond = std::ranges::partition_point(rows_, [&](const SortEntry& entry) {
    const int order = compare_keys(key, key.field.load(entry.tuple), value);
    return is_end ? order <= 0 : order < 0;
  });
  return first_beyond - rows_.begin();
}

}  // namespace tine::runtime
