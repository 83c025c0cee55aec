#pragma once

#include <memory>

#include "catalog/catalog_store.hpp"
#include "engine/options.hpp"
#include "execution/resources.hpp"
#include "mvcc/advisory_locks.hpp"
#include "mvcc/transaction_manager.hpp"

namespace tine::observer {
class Freezer;
}

namespace tine::system {
class ExportedSnapshots;
}

namespace tine::engine {

class Persistence;
class Watchdog;

/// What the sessions of a database share. Each part may use those declared before it.
struct Services {
  explicit Services(const DatabaseOptions& options);
  ~Services();

  execution::Resources resources();

  const DatabaseOptions options;
  const unsigned query_workers;
  mvcc::TransactionManager transactions;
  mvcc::AdvisoryLocks advisory_locks;
  catalog::CatalogStore catalogs;
  std::unique_ptr<Persistence> persistence;  ///< Null for a database in memory only.
  std::unique_ptr<compiler::Compiler> compiler;
  std::unique_ptr<execution::PlanCache> plans;
  std::unique_ptr<runtime::Scheduler> scheduler;
  std::unique_ptr<snapshot::Supervisor> snapshots;
  std::unique_ptr<system::ExportedSnapshots> exports;
  std::unique_ptr<Watchdog> watchdog;
  std::unique_ptr<observer::Freezer> freezer;
};

}  // namespace tine::engine
