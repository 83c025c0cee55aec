#include "engine/session_registry.hpp"

#include <chrono>
#include <condition_variable>

#include "engine/session_state.hpp"
#include "memory/accounting.hpp"
#include "mvcc/transaction_manager.hpp"

namespace tine::engine {
namespace {

constexpr std::chrono::milliseconds kVersionCheckInterval{20};
/// A generous guess, by which a large transaction is not ended for the size of its own versions.
constexpr size_t kVersionBytesPerWrite = 256;

}  // namespace

SessionRegistry::SessionRegistry(mvcc::TransactionManager& transactions)
    : transactions_(transactions), thread_([this](const std::stop_token& stop) { watch(stop); }) {}

void SessionRegistry::add(SessionState& session) {
  const std::lock_guard lock(mutex_);
  sessions_.push_back(&session);
}

void SessionRegistry::remove(SessionState& session) {
  const std::lock_guard lock(mutex_);
  std::erase(sessions_, &session);
}

void SessionRegistry::watch(const std::stop_token& stop) {
  std::condition_variable_any stopped;
  std::unique_lock lock(mutex_);
  while (!stopped.wait_for(lock, stop, kVersionCheckInterval, [&] { return stop.stop_requested(); })) {
    if (transactions_.undo_bytes() > memory_limit() / kVersionShare) end_oldest_idle_transaction();
  }
}

void SessionRegistry::end_oldest_idle_transaction() {
  const mvcc::Timestamp oldest = transactions_.oldest_snapshot();
  if (oldest >= transactions_.last_commit()) return;
  for (SessionState* session : sessions_) {
    const std::unique_lock idle(session->in_use, std::try_to_lock);
    if (!idle) continue;
    const mvcc::Transaction& rows = session->transaction.rows;
    if (!rows.active() || !rows.has_snapshot() || rows.view().snapshot > oldest ||
        rows.isolation() == mvcc::Isolation::ReadCommitted ||
        rows.write_count() * kVersionBytesPerWrite > transactions_.undo_bytes() / 2)
      continue;
    session->transaction.abandon();
  }
  transactions_.collect_garbage();
}

}  // namespace tine::engine
