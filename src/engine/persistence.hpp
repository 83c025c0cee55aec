#pragma once

#include <thread>

#include "base/interrupt.hpp"
#include "durability/store.hpp"

namespace tine::engine {

struct Services;

/// Ties a data directory to a running database: logs its sequences, and takes checkpoints on
/// snapshot processes when asked, as the log grows, and at the end.
class Persistence {
 public:
  /// Recovers. Nothing else may use the transactions or the catalog yet.
  explicit Persistence(Services& services);

  /// These two need the snapshot supervisor, which is made later and ends sooner.
  void start_checkpoints();
  void stop_checkpoints() noexcept;

  void checkpoint(const Interrupt& interrupt);

  durability::Log& log() const { return store_.log(); }
  durability::Store::Statistics statistics() const { return store_.statistics(); }

 private:
  void log_sequence(const catalog::Sequence& sequence, catalog::SequencePosition position);
  void release_sequence_reserves() noexcept;
  void checkpoint_as_log_grows(const std::stop_token& stop);
  bool try_checkpoint(const Interrupt& interrupt) noexcept;

  Services& services_;
  durability::Store store_;
  Interrupt stopping_;
  std::jthread thread_;
};

}  // namespace tine::engine
