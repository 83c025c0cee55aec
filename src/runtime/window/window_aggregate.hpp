#pragma once

#include <span>

#include "runtime/pipeline.hpp"
#include "runtime/tuple_buffer.hpp"
#include "runtime/window/window_frame.hpp"

namespace tine::runtime {

/// What the workers that share a large partition need to know of all its rows for this call, so
/// that each can start anywhere. Empty if they need nothing.
QueryArray<char> shared_totals(const Team& team, const WindowCallSpec& call,
                               std::span<SortEntry> partition);

/// Writes an aggregate over each row's frame into some rows of a partition. `totals` are the shared
/// ones, or null.
void aggregate_frames(Worker& worker, const WindowCallSpec& call, WindowPartition& partition,
                      RowSpan rows, const char* totals);

}  // namespace tine::runtime
