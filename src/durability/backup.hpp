#pragma once

#include <cstdint>

#include "durability/directory.hpp"
#include "mvcc/read_view.hpp"

namespace tine::durability {

struct BackupSummary {
  mvcc::Timestamp last_commit = 0;
  uint64_t bytes = 0;
};

/// Copies a database, running or not, to an empty directory, and verifies each checksum on the way.
/// Throws XX001 for damage, before it writes. The copy holds every commit that was acknowledged
/// before the call.
BackupSummary back_up(const Directory& source, Directory& target);

}  // namespace tine::durability
