#pragma once

#include <sys/types.h>

#include <cstddef>
#include <span>

namespace tine::snapshot {

/// The anonymous memory that these children have and this process does not, each page once: what
/// it has rewritten or freed since their forks, and their own. It walks the page tables of all of
/// them, so call it seldom.
size_t bytes_only_in(std::span<const pid_t> children);

}  // namespace tine::snapshot
