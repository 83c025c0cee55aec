#pragma once

#include <atomic>
#include <chrono>
#include <thread>

#include "base/interrupt.hpp"
#include "durability/store.hpp"

namespace tine::engine {

struct Services;

durability::RecoveryOptions recovery_options(const Services& services);

/// Ties a data directory to a running database: logs its sequences, and takes checkpoints on
/// snapshot processes when asked, when one is due, and at the end.
class Persistence {
 public:
  /// Recovers. Nothing else may use the transactions or the catalog yet.
  explicit Persistence(Services& services);

  /// These two need the snapshot supervisor, which is made later and ends sooner.
  void start_checkpoints();
  void stop_checkpoints() noexcept;

  void checkpoint(const Interrupt& interrupt);

  durability::Store& store() { return store_; }
  durability::Log& log() const { return store_.log(); }
  durability::Store::Statistics statistics() const { return store_.statistics(); }

 private:
  void log_sequence(const catalog::Sequence& sequence, catalog::SequencePosition position);
  void release_sequence_reserves() noexcept;
  void note_checkpoint();
  bool is_checkpoint_due(uint64_t after_log_bytes) const;
  void checkpoint_when_due(const std::stop_token& stop);
  bool try_checkpoint(const Interrupt& interrupt) noexcept;

  Services& services_;
  durability::Store store_;
  std::atomic<std::chrono::steady_clock::time_point> checkpointed_at_;
  std::atomic<size_t> data_bytes_then_{0};
  Interrupt stopping_;
  std::jthread thread_;
};

}  // namespace tine::engine
