#pragma once

#include <cstddef>

#include "base/function_ref.hpp"

namespace tine {

/// Those that this process may run on, or fewer if its control group had a CPU quota at the start.
unsigned available_cores();

/// Lowers the priority of the calling thread, and of those that it starts, so that they yield to
/// transactions but are not starved by them.
void yield_to_transactions();

/// Runs `job` for each number below `count`, in about that order, and rethrows the first failure.
/// It uses up to `most_threads` plain threads, so a process that is going to fork may call it.
void run_in_parallel(size_t count, unsigned most_threads, FunctionRef<void(size_t)> job);

}  // namespace tine
