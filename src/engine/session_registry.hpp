#pragma once

#include <mutex>
#include <thread>
#include <vector>

namespace tine::mvcc {
class TransactionManager;
}

namespace tine::engine {

class SessionState;

/// Knows the open sessions, so that it can end a forgotten transaction: one that sits idle on an
/// old snapshot, for whose sake all versions since are kept.
class SessionRegistry {
 public:
  /// The share of the memory limit that versions may take before that happens.
  static constexpr size_t kVersionShare = 4;

  explicit SessionRegistry(mvcc::TransactionManager& transactions);

  void add(SessionState& session);
  void remove(SessionState& session);

 private:
  void watch(const std::stop_token& stop);
  void end_oldest_idle_transaction();

  mvcc::TransactionManager& transactions_;
  std::mutex mutex_;
  std::vector<SessionState*> sessions_;
  std::jthread thread_;
};

}  // namespace tine::engine
