#include "cli/database_flags.hpp"

#include <fmt/core.h>

#include <cstdio>

#include "memory/calibration.hpp"
#include "observer/access_observer.hpp"

namespace tine::cli {

void DatabaseFlags::declare(Flags& flags) {
  flags.number("--snapshot-interval", snapshot_interval_ms, 0, 86'400'000,
               "Milliseconds between periodic snapshots; 0 for on demand only");
  flags.number("--olap-workers", query_workers, 0, 1024, "Threads per query; 0 for one per core");
  flags.choice("--observer", observer, observer::observer_names(),
               "What tells hot data from cold; with off nothing freezes unasked");
  flags.toggle("--copy-on-write", copy_on_write,
               "Leave all written data to copy-on-write at a fork");
}

engine::DatabaseOptions DatabaseFlags::options() const {
  if (const std::string warning = huge_page_warning(); !warning.empty())
    fmt::print(stderr, "tine: {}\n", warning);
  engine::DatabaseOptions options;
  options.observer = observer;
  options.copy_on_write = copy_on_write;
  options.snapshot_interval = std::chrono::milliseconds(snapshot_interval_ms);
  options.query_workers = query_workers;
  return options;
}

}  // namespace tine::cli
