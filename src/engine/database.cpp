#include "engine/database.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "compiler/compiler.hpp"
#include "engine/persistence.hpp"
#include "engine/services.hpp"
#include "engine/watchdog.hpp"
#include "execution/plan_cache.hpp"
#include "observer/freezer.hpp"
#include "runtime/schedule/scheduler.hpp"
#include "snapshot/supervisor.hpp"
#include "system/exported_snapshots.hpp"
#include "system/system.hpp"

namespace tine::engine {

Services::Services(const DatabaseOptions& options)
    : options(options),
      query_workers(options.query_workers > 0 ? options.query_workers : available_cores()),
      compiler(
          std::make_unique<compiler::Compiler>(compiler::Compiler::Settings{options.perf_map})),
      plans(std::make_unique<execution::PlanCache>()),
      scheduler(std::make_unique<runtime::Scheduler>(std::max(query_workers, available_cores()),
                                                     query_workers)) {
  system::install(catalogs);
  if (options.disk || !options.data_directory.empty())
    persistence = std::make_unique<Persistence>(*this);
  snapshots = std::make_unique<snapshot::Supervisor>(
      snapshot::Supervisor::Options{{query_workers, options.fork}, options.snapshot_interval},
      [this] {
        return snapshot::Moment{transactions.last_commit(), catalogs.version(), forks_so_far()};
      });
  exports = std::make_unique<system::ExportedSnapshots>(transactions);
  watchdog = std::make_unique<Watchdog>();
  freezer = std::make_unique<observer::Freezer>(
      transactions,
      observer::FreezerOptions{options.observer, options.copy_on_write, options.freezer_cycle});
  if (persistence) persistence->start_checkpoints();
}

Services::~Services() {
  freezer.reset();
  if (persistence) persistence->stop_checkpoints();
}

execution::Resources Services::resources() {
  return {transactions, catalogs,     persistence ? &persistence->store() : nullptr,
          *compiler,    *plans,       *snapshots,
          *scheduler,   query_workers};
}

Database::Database(const DatabaseOptions& options)
    : services_(std::make_unique<Services>(options)) {}

Database::~Database() = default;

uint64_t Database::durable_commit() const {
  return services_->persistence ? services_->persistence->log().durable() : UINT64_MAX;
}

void Database::await_durable(uint64_t commit) const {
  if (services_->persistence) services_->persistence->log().await(commit);
}

uint64_t Database::forks() const { return services_->snapshots->forks(); }

uint64_t Database::rationed_forks() const { return services_->snapshots->rationed_forks(); }

}  // namespace tine::engine
