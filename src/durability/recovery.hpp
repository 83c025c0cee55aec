#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "catalog/catalog_store.hpp"
#include "durability/directory.hpp"
#include "durability/manifest.hpp"
#include "durability/segment.hpp"
#include "mvcc/transaction_manager.hpp"

namespace tine::durability {

/// Told now and then what a long job is doing; never from two threads at once.
using Progress = std::function<void(std::string_view)>;

struct Recovered {
  Manifest manifest;
  SegmentHeader last_segment;
  uint64_t last_segment_end = 0;
  uint64_t log_bytes = 0;
  uint64_t commits_replayed = 0;
};

/// Loads the checkpoint, replays the log and rebuilds the indexes, into a database that is still
/// empty. It writes nothing. Throws XX001, naming file and offset, for any damage but a torn tail.
Recovered recover(const Directory& directory, mvcc::TransactionManager& transactions,
                  catalog::CatalogStore& catalogs, const Progress& progress);

}  // namespace tine::durability
