#include "mvcc/transaction_manager.hpp"

#include <algorithm>
#include <chrono>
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

/// Takes the snapshots of those who hold collection back, if they are idle or waiting and others
/// suffer for it. Returns whether there was one. `starving` says that a statement has just been
/// refused memory.
bool expire_oldest_readers(SharedState& shared, bool starving) {
  const size_t limit = memory_limit();
  const size_t kept = shared.ended_undo_bytes + shared.retired_bytes;
  if (kept <= std::clamp(memory_left(), limit / 64, limit / 4)) return false;
  // When memory is nearly full, even a few versions pass that test. Patience then spares ordinary
  // queries, which all wait for their clients for a moment.
  const std::chrono::milliseconds patience{kept > limit / 4 ? 0 : 100};

  const Horizon oldest = shared.horizon();
  const Horizon now{shared.clock, shared.epoch};
  const Timestamp last_write = shared.evacuations.quiet_since(now.snapshot);
  const uint64_t refusals = memory_refusals();
  bool expired = false;
  for (TransactionState* state = shared.first_transaction; state; state = state->next) {
    const Horizon pinned{state->pinned_snapshot, state->pinned_epoch};
    const bool others_commit = pinned.snapshot < last_write;
    const bool starves_others = starving && state->refusals_at_snapshot != refusals;
    const bool keeps_undo = pinned.snapshot == oldest.snapshot && oldest.snapshot < now.snapshot;
    const bool keeps_retired = pinned.epoch == oldest.epoch && oldest.epoch < now.epoch;
    if ((keeps_undo || keeps_retired) && (others_commit || starves_others))
      expired |= state->expire(starves_others ? std::chrono::milliseconds{0} : patience);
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

std::vector<uint32_t> TransactionManager::blockers_of(uint32_t session) const {
  if (session == 0) return {};
  for (const TransactionState* state = state_->first_transaction; state; state = state->next) {
    if (state->taken && state->waiter.session == session) return state->waiter.blocking_sessions();
  }
  return {};
}

void TransactionManager::collect_garbage() {
  const uint64_t refusals = memory_refusals();
  const bool starving = state_->refusals_seen.exchange(refusals) != refusals;
  do {
    collect_all(*state_);
  } while (expire_oldest_readers(*state_, starving));
  index::release_unused_nodes();
}

}  // namespace tine::mvcc
