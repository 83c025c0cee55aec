#include <algorithm>

#include "memory/fork_gate.hpp"
#include "mvcc/latest.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/row_write.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/reorganise.hpp"

namespace tine::mvcc {
namespace {

bool takes_row(const storage::Chunk& chunk, uint32_t slot) {
  bool sealed = false;
  for (ColumnId column = 0; column < chunk.column_count(); ++column)
    sealed |= chunk.vector(column).sealed();
  return !sealed && chunk.versions(slot).writable_anchors.load() != nullptr;
}

/// Puts a row into the table, but not yet into its indexes.
RowId place_row(TransactionState& transaction, Version& version, const Datum* values) {
  storage::Table& table = version.relation->table();
  while (true) {
    storage::Chunk* chunk = nullptr;
    uint32_t slot = 0;
    {
      const ForkGate::Pass pass;
      const storage::Table::Insertion insertion(table);
      chunk = &insertion.chunk();
      slot = insertion.slot();
      if (takes_row(*chunk, slot)) [[likely]] {
        insertion.store(values);
        version.row = storage::row_id(chunk->number(), slot);
        ChainLatch(*chunk, slot).link(version);
        transaction.add_step(version);
        insertion.publish();
        return version.row;
      }
    }
    chunk->open_anchors(slot, table.host().hot_placement);
    storage::make_writable(table, *chunk, table.all_columns());
  }
}

struct Duplicate {
  const Index* index = nullptr;
  RowId row = kNoRow;
};

/// Adds a row to the indexes, up to the first in which it is a duplicate.
Duplicate index_row(TransactionState& transaction, const IndexList& list, RowId row,
                    const Datum* values) {
  for (const auto& index : list.indexes) {
    IndexState& state = index->state();
    index::KeyBuffer key;
    const bool complete = state.encode_row(values, key);
    if (state.tree.insert(key.key(), row) == index::Art::Inserted::Alone) continue;
    if (!index->unique() || !complete || !state.enforced) continue;
    const RowId other = settle_shared_key(transaction, *index, key.key(), row, values);
    if (other != kNoRow) return {index.get(), other};
  }
  return {};
}

[[gnu::always_inline]] inline void index_row_or_throw(TransactionState& transaction,
                                                      const Relation& relation, RowId row,
                                                      const Datum* values) {
  const Duplicate duplicate = index_row(transaction, relation.state().index_list(), row, values);
  if (duplicate.index) throw_duplicate(transaction, *duplicate.index, values);
}

bool changed_since_snapshot(const TransactionState& transaction, const storage::Chunk& chunk,
                            uint32_t slot) {
  bool changed = is_hidden(chunk, transaction.view);
  for_each_unseen({chunk, slot}, transaction.view,
                  [&](const Version& version, StepKind) { changed |= version.owner->committed(); });
  return changed;
}

}  // namespace

RowId complete_move(TransactionState& transaction, const Version& departure, const Datum* values) {
  Relation& relation = *departure.relation;
  Version& arrival = transaction.make_version(StepKind::Insert, &relation, kNoRow, sizeof(Move*));
  arrival.is_move = true;
  arrival.strength = departure.strength;
  arrival.move() = departure.move();
  const RowId row = place_row(transaction, arrival, values);
  arrival.move()->destination = row;
  // Under an Update lock nobody has a share. One that is noted all the same is about to be
  // withdrawn.
  if (departure.strength != LockStrength::Update)
    transaction.key_shares.extend_those_of_others(relation.id(), departure.row, row);
  index_row_or_throw(transaction, relation, row, values);
  return row;
}

RowId Relation::insert(Transaction& transaction, const Datum* values) {
  TransactionState& writer = transaction.state();
  state_->check_not_null(table_->all_columns(), values);
  writer.prepare_write();
  const RowId row = place_row(writer, writer.make_version(StepKind::Insert, this, kNoRow), values);
  index_row_or_throw(writer, *this, row, values);
  return row;
}

InsertResult Relation::try_insert(Transaction& transaction, const Datum* values,
                                  std::span<const Index* const> arbiters) {
  TransactionState& writer = transaction.state();
  state_->check_not_null(table_->all_columns(), values);
  writer.prepare_write();
  const IndexList& list = state_->index_list();
  const auto arbitrates = [&](const Index& index) {
    return index.unique() && index.state().enforced &&
           (arbiters.empty() || std::ranges::find(arbiters, &index) != arbiters.end());
  };

  RowId other = kNoRow;
  while (true) {
    for (const auto& index : list.indexes)
      if (other == kNoRow && arbitrates(*index)) other = find_duplicate(writer, *index, values);
    if (other != kNoRow) break;
    const Transaction::Mark mark = transaction.mark();
    const RowId row =
        place_row(writer, writer.make_version(StepKind::Insert, this, kNoRow), values);
    const Duplicate duplicate = index_row(writer, list, row, values);
    if (!duplicate.index) return {row, InsertResult::Outcome::Inserted};
    transaction.rollback_to(mark);
    // A rival came between the look and the insertion. It may be in an arbiter's way as well.
    if (!arbitrates(*duplicate.index) && std::ranges::none_of(arbiters, [&](const Index* index) {
          return find_duplicate(writer, *index, values) != kNoRow;
        }))
      throw_duplicate(writer, *duplicate.index, values);
  }

  const storage::Chunk& chunk = *table_->chunk(storage::chunk_of(other));
  if (written_by_statement(chunk, storage::slot_of(other), writer.view))
    return {other, InsertResult::Outcome::ConflictInStatement};
  if (writer.isolation != Isolation::ReadCommitted &&
      changed_since_snapshot(writer, chunk, storage::slot_of(other)))
    throw concurrent_update_error();
  if (ReadSet* const reads = TransactionState::reads_of(&transaction))
    reads->add_row(*this, id_, other, 0);
  return {other, InsertResult::Outcome::Conflict};
}

}  // namespace tine::mvcc
