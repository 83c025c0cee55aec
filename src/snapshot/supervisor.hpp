#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "mvcc/quiet_commits.hpp"
#include "snapshot/memory_warden.hpp"
#include "snapshot/snapshot.hpp"

namespace tine::snapshot {

/// Which snapshots will do.
struct Need {
  /// Whether the snapshot has every commit that is asked for.
  bool is_up_to_date(const Moment& held) const {
    return held.timestamp >= moment.timestamp || held.forks_before >= unchanged_since_fork;
  }

  Moment moment;  ///< One that holds at least this.
  /// It may lack commits if so many forks came before it, since those changed only other tables.
  uint64_t unchanged_since_fork = UINT64_MAX;
  uint64_t min_number = 0;  ///< It was forked no earlier than this one.
  /// It may lack any commits if it is no older than this.
  std::chrono::milliseconds max_staleness{0};
  /// For a checkpoint: it gets one however many are alive, and that one is not evicted under it.
  bool essential = false;
};

/// A row of the view tine_snapshots.
struct SnapshotInfo {
  uint64_t number = 0;
  int32_t pid = 0;
  uint64_t timestamp = 0;
  double age_ms = 0;
  ForkCosts costs;
  uint32_t running = 0;
  uint64_t queries = 0;
};

/// Forks snapshots, on demand and periodically, shares them, and reaps those that nobody uses.
/// All forks happen on its own thread, since a child dies with the thread that forked it.
class Supervisor {
 public:
  static constexpr size_t kMaxAlive = 32;

  struct Options {
    Snapshot::Options process;
    std::chrono::milliseconds interval{0};  ///< Zero for on demand only.
  };

  /// `now` is called from any thread, and under the closed fork gate.
  Supervisor(const Options& options, std::function<Moment()> now);
  /// Nobody may still hold a snapshot.
  ~Supervisor();

  /// Null if none of those alive will do.
  std::shared_ptr<Snapshot> find(const Need& need);
  /// Waits for a new one if necessary; requests that arrive together share it. Throws Unavailable.
  std::shared_ptr<Snapshot> acquire(const Need& need, const Interrupt& interrupt);

  /// The first snapshot that is sure to hold everything written so far.
  uint64_t next_number() const { return forks_begun_.load() + 1; }
  /// What the next fork will probably cost transactions.
  Clock::duration expected_pause() const;

  /// Those that change only rows of temporary tables, or of tables that they create. A snapshot
  /// that lacks only such commits is still worth keeping while unused.
  mvcc::QuietCommits& quiet_commits() { return quiet_commits_; }
  /// Says that rows are gone which all snapshots from this catalog version on hold in memory. Those
  /// are then kept no longer than any that is out of date.
  void note_dropped_rows(uint64_t catalog_version);

  std::vector<SnapshotInfo> list() const;
  /// How many snapshots there have been.
  uint64_t forks() const { return forks_made_.load(); }
  /// Of those after the first `skipped`, oldest first; only the latest 65,536 are kept.
  std::vector<ForkCosts> fork_costs(uint64_t skipped = 0) const;
  /// Forks that were held back after they were wanted or their interval had passed.
  uint64_t rationed_forks() const { return rationed_forks_.load(); }

 private:
  struct Entry {
    bool in_use() const { return snapshot.use_count() > 1; }

    std::shared_ptr<Snapshot> snapshot;
    Clock::time_point wanted_until;
    bool holds_dropped_rows = false;
  };

  std::shared_ptr<Snapshot> find_locked(const Need& need);
  bool is_current(const Entry& entry) const;
  void supervise();
  Clock::time_point next_fork_time() const;
  void fork_one(std::unique_lock<std::mutex>& lock);
  void retire_unused();
  void inspect_memory(std::unique_lock<std::mutex>& lock);
  std::vector<Snapshot*> usable_snapshots() const;

  const Options options_;
  const std::function<Moment()> now_;
  std::atomic<uint64_t> forks_begun_{0};
  std::atomic<uint64_t> forks_made_{0};
  std::atomic<uint64_t> rationed_forks_{0};
  mvcc::QuietCommits quiet_commits_;

  mutable std::mutex mutex_;
  std::condition_variable work_;
  std::condition_variable forked_;
  std::vector<Entry> alive_;  ///< Oldest first.
  std::vector<std::shared_ptr<Snapshot>> dying_;
  uint64_t wanted_ = 0;  ///< The highest number that a request waits for.
  uint32_t waiters_ = 0;
  uint32_t essential_waiters_ = 0;
  uint64_t forks_ended_ = 0;
  std::optional<Error> last_failure_;
  Clock::time_point last_fork_ = Clock::now();
  Clock::duration last_pause_{};
  std::deque<ForkCosts> costs_;
  MemoryWarden warden_;
  bool next_is_rationed_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace tine::snapshot
