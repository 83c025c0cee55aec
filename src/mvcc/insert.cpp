#include <algorithm>

#include "memory/fork_gate.hpp"
#include "mvcc/latest.hpp"
#include "mvcc/relation_state.hpp"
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
RowId place_row(TransactionState& transaction, Relation& relation, const Datum* values) {
  storage::Table& table = relation.table();
  Version& version = transaction.make_version(StepKind::Insert, &relation, kNoRow);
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
        RowLatch(*chunk, slot).link(version);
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

bool written_by_statement(const TransactionState& transaction, const storage::Chunk& chunk,
                          uint32_t slot) {
  bool written = false;
  const auto note = [&](const Version& version, StepKind) {
    written |= version.owner == transaction.writes;
  };
  for_each_unseen(newest_version(chunk, slot), transaction.view, note);
  for_each_unseen(version_at(chunk.origin), transaction.view, note);
  return written;
}

}  // namespace

RowId Relation::insert(Transaction& transaction, const Datum* values) {
  TransactionState& writer = transaction.state();
  state_->check_not_null(table_->all_columns(), values);
  writer.prepare_write();
  const RowId row = place_row(writer, *this, values);
  if (const Duplicate duplicate = index_row(writer, state_->index_list(), row, values);
      duplicate.index)
    throw_duplicate(writer, *duplicate.index, values);
  return row;
}

InsertResult Relation::try_insert(Transaction& transaction, const Datum* values,
                                  std::span<const Index* const> arbiters, bool lock_conflict) {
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
    const RowId row = place_row(writer, *this, values);
    const Duplicate duplicate = index_row(writer, list, row, values);
    if (!duplicate.index) return {row, InsertResult::Outcome::Inserted};
    transaction.rollback_to(mark);
    // A rival came between the look and the insertion. It may be in an arbiter's way as well.
    if (!arbitrates(*duplicate.index) && std::ranges::none_of(arbiters, [&](const Index* index) {
          return find_duplicate(writer, *index, values) != kNoRow;
        }))
      throw_duplicate(writer, *duplicate.index, values);
  }

  if (written_by_statement(writer, *table_->chunk(storage::chunk_of(other)),
                           storage::slot_of(other)))
    return {other, InsertResult::Outcome::ConflictInStatement};
  if (lock_conflict) {
    lock(transaction, other);
  } else if (writer.isolation != Isolation::ReadCommitted &&
             !read(writer.view, other, {}, nullptr)) {
    throw concurrent_update_error();
  }
  if (ReadSet* const reads = TransactionState::reads_of(&transaction))
    reads->add_row(*this, id_, other, 0);
  return {other, InsertResult::Outcome::Conflict};
}

}  // namespace tine::mvcc
