#include "mvcc/shared_state.hpp"

#include <algorithm>
#include <iterator>

#include "memory/fork_gate.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/transaction_state.hpp"

namespace tine::mvcc {
namespace {

size_t bytes_of_relation(const Relation& relation) {
  size_t bytes = 0;
  relation.table().for_each_chunk([&](const storage::Chunk& chunk) { bytes += chunk.bytes(); });
  return bytes;
}

bool relation_has_versions(const Relation& relation) {
  bool found = false;
  relation.table().for_each_chunk(
      [&](const storage::Chunk& chunk) { found |= chunk.has_versions(); });
  return found;
}

}  // namespace

SharedState::~SharedState() {
  for (TransactionState* state = first_transaction; state;)
    delete std::exchange(state, state->next);
}

Horizon SharedState::horizon() const {
  // The clock and the epoch are read first. A transaction whose pins this loop misses has set them
  // later, and so takes a snapshot and reads in an epoch that are no older than these.
  Horizon horizon{std::min(clock.load(), last_readable.load()), epoch.load()};
  for (const TransactionState* state = first_transaction; state; state = state->next) {
    horizon.snapshot = std::min(horizon.snapshot, state->pinned_snapshot.load());
    horizon.epoch = std::min(horizon.epoch, state->pinned_epoch.load());
  }
  return horizon;
}

void SharedState::retire(std::shared_ptr<const void> object, size_t bytes) noexcept {
  const std::lock_guard lock(retired_mutex);
  retired.push_back({epoch++, std::move(object), bytes});
  retired_bytes += bytes;
}

void SharedState::free_retired() {
  {
    const ForkGate::Pass pass;
    const std::lock_guard lock(registry_mutex);
    for (std::unique_ptr<Relation>& relation : dropped) {
      if (relation_has_versions(*relation)) continue;
      const size_t bytes = bytes_of_relation(*relation);
      retire(std::move(relation), bytes);
    }
    std::erase(dropped, nullptr);
  }
  decltype(retired) unused;
  {
    const uint64_t oldest = horizon().epoch;
    const std::lock_guard lock(retired_mutex);
    const auto end =
        std::ranges::find_if(retired, [&](const auto& entry) { return entry.epoch >= oldest; });
    std::move(retired.begin(), end, std::back_inserter(unused));
    retired.erase(retired.begin(), end);
  }
  for (const Retired& entry : unused) retired_bytes -= entry.bytes;
  // A collector may still be using one. It pins no epoch, but reads only inside the gate.
  if (!unused.empty()) ForkGate::synchronize();
}

TransactionState& SharedState::take_transaction() {
  for (TransactionState* state = first_transaction; state; state = state->next)
    if (!state->taken.exchange(true)) return *state;
  const ForkGate::Pass pass;
  const std::lock_guard lock(registry_mutex);
  auto* const state = new TransactionState(*this, first_transaction);
  first_transaction = state;
  return *state;
}

}  // namespace tine::mvcc
