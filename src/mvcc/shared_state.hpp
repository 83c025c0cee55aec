#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "memory/spin_lock.hpp"
#include "mvcc/abandoned.hpp"
#include "mvcc/quiet_commits.hpp"
#include "mvcc/table_locks.hpp"
#include "mvcc/version.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {

class LogSink;

/// The oldest snapshot that anybody has, and the oldest epoch in which anybody began to read.
struct Horizon {
  Timestamp snapshot;
  uint64_t epoch;
};

/// The inside of a TransactionManager.
struct SharedState final : storage::TableHost {
  SharedState() = default;
  ~SharedState();

  Horizon horizon() const;
  void retire(std::shared_ptr<const void> object, size_t bytes) noexcept override;
  /// Frees what was retired, and the dropped relations, as far as that is safe.
  void free_retired();

  TransactionState& take_transaction();
  /// They are reused but never freed, so the list is read without a lock.
  std::atomic<TransactionState*> first_transaction{nullptr};
  LogSink* log_sink = nullptr;
  std::atomic<Timestamp> last_visible{UINT64_MAX};   ///< No new snapshot is later than this.
  std::atomic<Timestamp> last_readable{UINT64_MAX};  ///< Pinned as if by a snapshot.

  // The one cache line that all committers write.
  alignas(64) SpinLock commit_lock;
  std::atomic<Timestamp> clock{0};
  std::atomic<const WriteSet*> newest_commit{nullptr};
  /// Grows whenever something is unlinked that a reader may still be on.
  std::atomic<uint64_t> epoch{0};
  /// Such a commit may change more than its versions tell, as DDL does.
  std::atomic<Timestamp> last_commit_with_hooks{0};

  alignas(64) std::atomic<size_t> undo_bytes{0};
  /// The part of that whose transactions have ended.
  std::atomic<size_t> ended_undo_bytes{0};

  struct alignas(64) Sharers {
    std::atomic<uint32_t> count{0};
  };
  /// By relation_bit(), how many transactions may have KeyShares in such a relation.
  std::array<Sharers, 64> key_sharers;

  /// Guards who waits for whom.
  alignas(64) std::mutex wait_mutex;
  TableLockQueues table_lock_queues;

  /// Taken only inside the fork gate, so that a child finds it free.
  std::mutex registry_mutex;
  uint64_t last_relation_id = 0;
  std::map<uint64_t, std::weak_ptr<Relation>> relations;
  std::vector<std::unique_ptr<Relation>> dropped;
  Abandoned abandoned{*this};

  struct Retired {
    uint64_t epoch;
    std::shared_ptr<const void> object;
    size_t bytes;
  };
  std::mutex retired_mutex;
  std::vector<Retired> retired;
  std::atomic<size_t> retired_bytes{0};
  std::atomic<uint64_t> refusals_seen{0};
  /// Those in which the freezer moves rows. It can wait, so no reader gives way to them.
  QuietCommits evacuations;
};

}  // namespace tine::mvcc
