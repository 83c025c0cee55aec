#include "cli/database_flags.hpp"

namespace tine::cli {

void DatabaseFlags::declare(Flags& flags) {
  flags.number("--snapshot-interval", snapshot_interval_ms, 0, 86'400'000,
               "Milliseconds between periodic snapshots; 0 for on demand only");
  flags.number("--olap-workers", query_workers, 0, 1024, "Threads per query; 0 for one per core");
}

engine::DatabaseOptions DatabaseFlags::options() const {
  engine::DatabaseOptions options;
  options.snapshot_interval = std::chrono::milliseconds(snapshot_interval_ms);
  options.query_workers = query_workers;
  return options;
}

}  // namespace tine::cli
