#include "mvcc/abandoned.hpp"

#include <algorithm>
#include <utility>

#include "memory/fork_gate.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/shared_state.hpp"

namespace tine::mvcc {

void Abandoned::add(std::shared_ptr<Relation> relation) {
  add({.commit = shared_.clock + 1, .relation = std::move(relation)});
}

void Abandoned::add(std::shared_ptr<Relation> relation, ColumnId column) {
  add({.commit = shared_.clock + 1, .relation = std::move(relation), .column = column});
}

void Abandoned::add(std::weak_ptr<Index> index) {
  add({.commit = shared_.clock + 1, .index = std::move(index)});
}

void Abandoned::add_when_unused(std::shared_ptr<Relation> relation, std::weak_ptr<Index> index) {
  add({.commit = shared_.clock + 1, .relation = std::move(relation), .index = std::move(index)});
}

void Abandoned::add(Entry entry) {
  const std::lock_guard lock(mutex_);
  entries_.push_back(std::move(entry));
}

void Abandoned::empty_out(Timestamp collected) {
  // Taken from the list, so that no two threads work on one, and no commit waits for this.
  std::vector<Entry> taken;
  {
    const std::lock_guard lock(mutex_);
    taken.swap(entries_);
  }
  const Timestamp durable = std::min(shared_.clock.load(), shared_.last_readable.load());
  for (Entry& entry : taken) {
    if (entry.commit > durable || !try_empty_out(entry, collected)) add(std::move(entry));
  }
}

bool Abandoned::try_empty_out(const Entry& entry, Timestamp collected) {
  if (entry.column) {
    entry.relation->table().discard_column(*entry.column);
    return true;
  }
  if (!entry.index) return empty_out(*entry.relation) && entry.commit <= collected;
  // A statement that has not seen the commit has an older snapshot.
  if (entry.relation && entry.commit > collected) return false;
  if (const std::shared_ptr<Index> index = entry.index->lock()) {
    if (entry.relation) entry.relation->state().remove_index(*index);
    empty_out(*index);
  }
  return true;
}

bool Abandoned::empty_out(Relation& relation) {
  RelationState::Indexes indexes;
  if (relation.has_indexes()) {
    relation.state().edit_indexes([&](RelationState::Indexes& all) { indexes.swap(all); });
    relation.state().free_old_index_lists();
  }
  for (const std::shared_ptr<Index>& index : indexes) empty_out(*index);

  storage::Table& table = relation.table();
  bool emptied = true;
  for (uint32_t number = 0; number < table.chunk_count(); ++number) {
    const ForkGate::Pass keeps_chunk_alive;
    storage::Chunk* const chunk = table.chunk(number);
    if (!chunk) continue;
    table.close_tail(*chunk);
    // Claimed as the freezer does, which may be about to drop it too.
    if (chunk->use().is_tail.exchange(true)) {
      emptied = false;
    } else {
      table.drop_chunk(*chunk);
    }
  }
  return emptied;
}

void Abandoned::empty_out(Index& index) { shared_.retire(index.state().tree.take_entries(), 0); }

}  // namespace tine::mvcc
