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

size_t WindowPartition::start_of_group(size_t group, size_t near) const {
  const uint64_t prefix = rows_.front().prefix + group;
  return partition_point_near(rows_, near,
                              [&](const SortEntry& entry) { return entry.prefix < prefix; });
}

void WindowPartition::find_peers(size_t row) {
  peers_ = {start_of_group(group_of(row), row), start_of_group(group_of(row) + 1, row + 1)};
}

FrameParts WindowPartition::frame(const WindowCallSpec& call, size_t row) {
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

size_t WindowPartition::locate(const WindowCallSpec& call, size_t row, bool is_end) {
  using Unit = algebra::Frame::Unit;
  const FrameBoundSpec& bound = is_end ? call.end : call.start;
  if (bound.edge == FrameEdge::UnboundedPreceding) return 0;
  if (bound.edge == FrameEdge::UnboundedFollowing) return size();

  const size_t own_row = row + size_t{is_end};
  if (bound.edge == FrameEdge::CurrentRow) {
    if (call.unit == Unit::Rows) return own_row;
    return is_end ? peers(row).end : peers(row).begin;
  }
  const Datum offset = bound.offset.load(tuple(row));
  if (call.unit == Unit::Rows) return move_by_offset(own_row, size(), bound.edge, offset, is_end);
  size_t& last = last_bounds_[is_end];
  if (call.unit == Unit::Range) return last = locate_value(offset, is_end);
  const size_t own_group = group_of(row) + size_t{is_end};
  return last = start_of_group(
             move_by_offset(own_group, group_of(size() - 1) + 1, bound.edge, offset, is_end), last);
}

size_t WindowPartition::locate_value(const Datum& value, bool is_end) const {
  const SortField& key = order_.front();
  return partition_point_near(rows_, last_bounds_[is_end], [&](const SortEntry& entry) {
    const int order = compare_keys(key, key.field.load(entry.tuple), value);
    return is_end ? order <= 0 : order < 0;
  });
}

}  // namespace tine::runtime
