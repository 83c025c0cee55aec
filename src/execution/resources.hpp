#pragma once

#include "catalog/catalog_store.hpp"
#include "mvcc/transaction_manager.hpp"

namespace tine::compiler {
class Compiler;
}

namespace tine::durability {
class Store;
}

namespace tine::runtime {
class Scheduler;
}

namespace tine::snapshot {
class Supervisor;
}

namespace tine::execution {

class PlanCache;

/// The parts of a database that running a statement takes. Sessions share them.
struct Resources {
  mvcc::TransactionManager& transactions;
  catalog::CatalogStore& catalogs;
  durability::Store* store;  ///< Null for a database in memory only.
  compiler::Compiler& compiler;
  PlanCache& plans;
  snapshot::Supervisor& snapshots;
  runtime::Scheduler& scheduler;
  unsigned query_workers;
};

}  // namespace tine::execution
