#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "catalog/catalog_store.hpp"
#include "durability/directory.hpp"
#include "durability/manifest.hpp"
#include "durability/segment.hpp"
#include "mvcc/transaction_manager.hpp"

namespace tine::durability {

/// Told now and then what a long job is doing; never from two threads at once.
using Progress = std::function<void(std::string_view)>;

/// Takes from a table the parts that need an object which did not outlast the last run.
using Sever = std::function<void(catalog::Table& table, catalog::ObjectId lost)>;

struct RecoveryOptions {
  Progress progress;
  Sever sever;
};

struct Recovered {
  struct Segment {
    SegmentHeader header;
    uint64_t end = 0;
    uint64_t last_frame = 0;
  };

  Manifest manifest;
  std::vector<Segment> segments;
  uint64_t log_bytes = 0;
  uint64_t commits_replayed = 0;
};

/// Loads the checkpoint, replays the log and rebuilds the indexes, into a database that is still
/// empty. It writes nothing. Throws XX001, naming file and offset, for any damage but a torn tail.
/// It keeps to the memory limit and its reserve, and no freezer may be running.
Recovered recover(const Directory& directory, mvcc::TransactionManager& transactions,
                  catalog::CatalogStore& catalogs, const RecoveryOptions& options);

}  // namespace tine::durability
