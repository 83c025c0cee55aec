#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string_view>

#include "durability/directory.hpp"
#include "durability/image.hpp"
#include "durability/log.hpp"
#include "durability/manifest.hpp"
#include "durability/recovery.hpp"

namespace tine::durability {

/// A database's directory, open for writing: its log and its checkpoints.
class Store {
 public:
  struct Options {
    uint64_t segment_bytes = uint64_t{64} << 20;
    RecoveryOptions recovery;
  };

  /// Recovers into the empty `transactions` and `catalogs`, or starts a new database, and logs
  /// their commits from then on. If the log cannot be continued it has failed, and reading works.
  Store(std::shared_ptr<Directory> directory, const Options& options,
        mvcc::TransactionManager& transactions, catalog::CatalogStore& catalogs);

  Log& log() const { return *log_; }

  /// Runs produce_image() on a snapshot that holds the commit `at_least`.
  using Imager =
      FunctionRef<void(mvcc::Timestamp at_least, std::string_view previous, ImageSink sink)>;
  /// Writes a checkpoint and removes what it makes needless. After a failure the one before and the
  /// log still stand. Callers take turns.
  void checkpoint(Imager imager);

  struct Statistics {
    uint64_t checkpoints = 0;  ///< Since the start.
    uint64_t last_checkpoint_bytes = 0;
    uint64_t log_bytes_since_checkpoint = 0;
    mvcc::Timestamp checkpointed_commit = 0;
  };
  Statistics statistics() const;

 private:
  SegmentWriter start_new_database(const catalog::Catalog& catalog);
  SegmentWriter open_segment(const Recovered::Segment& segment) const;
  void tidy_up(const Recovered& recovered) noexcept;
  Manifest write_image(Imager imager, Log::Cut cut);
  void remove_unused_files();

  const std::shared_ptr<Directory> directory_;
  std::mutex checkpoint_mutex_;
  Manifest manifest_;
  std::atomic<uint64_t> checkpoints_{0};
  std::atomic<uint64_t> last_checkpoint_bytes_{0};
  std::atomic<mvcc::Timestamp> checkpointed_commit_{0};
  /// Log::bytes_written() at the last checkpoint; negative for log that recovery found.
  std::atomic<int64_t> checkpointed_log_bytes_{0};
  std::unique_ptr<Log> log_;
};

}  // namespace tine::durability
