#pragma once

#include "bench/common/progress.hpp"
#include "bench/driver/run_result.hpp"
#include "bench/driver/workload.hpp"
#include "engine/database.hpp"

namespace tine::bench::driver {

/// Runs transactions and query streams side by side on a loaded database, then audits it.
RunResult run(engine::Database& database, const Workload& workload, const RunOptions& options,
              Progress& progress);

}  // namespace tine::bench::driver
