#pragma once

#include "runtime/window/window_frame.hpp"
#include "runtime/worker.hpp"

namespace tine::runtime {

/// Writes an aggregate over each row's frame into the rows of a partition.
void aggregate_frames(Worker& worker, const WindowCallSpec& call, const WindowPartition& partition);

}  // namespace tine::runtime
