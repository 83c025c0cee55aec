#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace tine::durability {
class Directory;
}

namespace tine::engine {

struct DatabaseOptions {
  /// Where commits are kept; empty for a database in memory only.
  std::string data_directory;
  /// A checkpoint is taken after this much log, or as much as the last one wrote if that is more.
  uint64_t checkpoint_log_bytes = uint64_t{1} << 30;
  uint64_t log_segment_bytes = uint64_t{64} << 20;
  /// Told how recovery is getting on, and of failures in the background.
  std::function<void(std::string_view)> progress;
  /// How often a snapshot is taken unasked while data changes; zero for on demand only.
  std::chrono::milliseconds snapshot_interval{0};
  /// Threads that work on one query in a snapshot process; zero for one per core.
  unsigned query_workers = 0;
  /// What tells hot data from cold: one of observer::observer_names().
  std::string observer = "auto";
  /// How often the freezer looks at the data; zero for never.
  std::chrono::milliseconds freezer_cycle{100};
  /// Leave all written data to copy-on-write at a fork, and copy none.
  bool copy_on_write = false;
  /// Name generated functions for `perf report`.
  bool perf_map = false;

  // For tests of what happens when these fail.
  pid_t (*fork)() = ::fork;
  std::shared_ptr<durability::Directory> disk;  ///< In place of `data_directory`.
};

struct SessionOptions {
  std::string user = "tine";
  /// Statements return before they are durable, and the caller holds back their results itself,
  /// until Database::durable_commit() reaches Session::pending_commit(). So one thread can keep
  /// many transactions in flight.
  bool acknowledges_later = false;
};

}  // namespace tine::engine
