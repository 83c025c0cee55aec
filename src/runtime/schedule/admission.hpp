#pragma once

#include <cstddef>

#include "runtime/schedule/claim.hpp"

// When a query may start, going by the memory that it is expected to take.

namespace tine::runtime {

struct MemoryRoom {
  size_t limit = 0;
  size_t left = 0;
};

/// Admits `claim`, which is one of `claims` and queued, if its time has come.
bool try_admit(Claim& claim, Claims& claims, MemoryRoom room, Clock::time_point now);

}  // namespace tine::runtime
