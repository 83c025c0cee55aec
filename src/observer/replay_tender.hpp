#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "memory/accounting.hpp"
#include "mvcc/maintenance.hpp"
#include "mvcc/transaction_manager.hpp"

namespace tine::observer {

/// Does the freezer's work while a log is replayed. Hours of history pass in seconds there, so it
/// goes by memory instead of by the clock, and runs on the replaying thread between two changes.
class ReplayTender {
 public:
  explicit ReplayTender(mvcc::TransactionManager& manager)
      : manager_(manager), maintenance_(manager) {}

  /// Call it after each change. Throws 53200 if the data does not fit even when it is all frozen.
  void keep_up() {
    if (memory_in_use() > next_round_at_) [[unlikely]]
      run_round();
  }
  /// Frees what is garbage, then freezes the vectors written longest ago until `target` is met.
  void shrink_to(size_t target);

 private:
  struct History {
    uint32_t writes = 0;
    uint64_t last_written = 0;  ///< In rounds.
  };
  struct HotVector {
    uint64_t last_written;
    mvcc::Relation* relation;
    storage::Chunk* chunk;
    mvcc::ColumnId column;
  };
  using Histories = std::map<std::pair<uint64_t, uint32_t>, std::vector<History>>;

  void run_round();
  std::vector<HotVector> survey(const std::vector<std::shared_ptr<mvcc::Relation>>& relations);

  mvcc::TransactionManager& manager_;
  mvcc::Maintenance maintenance_;
  Histories histories_;  ///< By relation and chunk.
  uint64_t round_ = 0;
  size_t next_round_at_ = 0;
};

}  // namespace tine::observer
