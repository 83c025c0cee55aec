#include "mvcc/transaction_manager.hpp"

#include <algorithm>
#include <utility>

#include "index/node_pool.hpp"
#include "memory/accounting.hpp"
#include "memory/fork_gate.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/shared_state.hpp"
#include "mvcc/transaction_state.hpp"

namespace tine::mvcc {
namespace {

void collect_all(SharedState& shared) {
  const Timestamp collected = shared.horizon().snapshot;
  for (TransactionState* state = shared.first_transaction; state; state = state->next) {
    state->garbage.collect(SIZE_MAX, true);
    state->garbage.drop_spares(!state->taken || memory_is_tight());
  }
  shared.abandoned.empty_out(collected);
  shared.free_retired();
}

/// Whether readers keep a quarter of the limit from being freed, or more than is still free.
bool has_too_much_garbage(const SharedState& shared) {
  return shared.garbage_bytes > std::clamp(memory_left(), memory_limit() / 64, memory_limit() / 4);
}

/// Returns whether one of those who hold collection back was idle or waiting.
bool expire_oldest_readers(SharedState& shared) {
  const Horizon oldest = shared.horizon();
  const Horizon now{shared.clock, shared.epoch};
  bool expired = false;
  for (TransactionState* state = shared.first_transaction; state; state = state->next) {
    if ((state->pinned_snapshot == oldest.snapshot && oldest.snapshot < now.snapshot) ||
        (state->pinned_epoch == oldest.epoch && oldest.epoch < now.epoch))
      expired |= state->expire();
  }
  return expired;
}

}  // namespace

TransactionManager::TransactionManager() : state_(std::make_unique<SharedState>()) {}
TransactionManager::~TransactionManager() = default;

std::shared_ptr<Relation> TransactionManager::create_relation(std::string name,
                                                              std::vector<ColumnSpec> columns,
                                                              uint64_t id) {
  const auto drop = [&shared = *state_](Relation* relation) {
    const ForkGate::Pass pass;
    const std::lock_guard lock(shared.registry_mutex);
    const auto entry = shared.relations.find(relation->id());
    if (entry != shared.relations.end() && entry->second.expired()) shared.relations.erase(entry);
    shared.dropped.emplace_back(relation);
  };
  const ForkGate::Pass pass;
  std::unique_lock lock(state_->registry_mutex);
  if (id == 0) id = state_->last_relation_id + 1;
  state_->last_relation_id = std::max(state_->last_relation_id, id);
  lock.unlock();
  std::shared_ptr<Relation> relation(new Relation(*state_, id, std::move(name), std::move(columns)),
                                     drop);
  lock.lock();
  state_->relations[id] = relation;
  return relation;
}

std::vector<std::shared_ptr<Relation>> TransactionManager::relations() const {
  std::vector<std::shared_ptr<Relation>> relations;
  const ForkGate::Pass pass;
  const std::lock_guard lock(state_->registry_mutex);
  relations.reserve(state_->relations.size());
  for (const auto& [id, weak] : state_->relations)
    if (std::shared_ptr<Relation> relation = weak.lock()) relations.push_back(std::move(relation));
  return relations;
}

Timestamp TransactionManager::last_commit() const { return state_->clock.load(); }
void TransactionManager::set_last_commit(Timestamp timestamp) { state_->clock = timestamp; }
void TransactionManager::set_log_sink(LogSink* sink) { state_->log_sink = sink; }
void TransactionManager::keep_readable(Timestamp timestamp) { state_->last_readable = timestamp; }

void TransactionManager::hide_commits_after(Timestamp timestamp) {
  state_->last_visible = timestamp;
}

Timestamp TransactionManager::oldest_snapshot() const { return state_->horizon().snapshot; }

size_t TransactionManager::undo_bytes() const { return state_->undo_bytes; }

void TransactionManager::collect_garbage() {
  do {
    collect_all(*state_);
  } while (has_too_much_garbage(*state_) && expire_oldest_readers(*state_));
  index::release_unused_nodes();
}

}  // namespace tine::mvcc
