#pragma once

#include <cstdint>

#include "runtime/schedule/claim.hpp"

// Which of the running queries get the cores.

namespace tine::runtime {

/// Books the time since cores were last divided. A query that has had its turn goes back in the
/// order: the longer it has run in all, the further.
void book_time(Claims& claims, Clock::duration elapsed, Clock::time_point now);

/// Sets each running claim's `granted` to the cores that those before it do not want. So one that
/// wants more can take them at once, and those after it lose them at the next division.
void divide_cores(Claims& claims, uint32_t cores, Clock::time_point now);

}  // namespace tine::runtime
