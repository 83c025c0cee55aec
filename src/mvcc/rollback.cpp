#include <algorithm>
#include <vector>

#include "memory/accounting.hpp"
#include "memory/fork_gate.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/reorganise.hpp"

namespace tine::mvcc {
namespace {

storage::Chunk& chunk_of_version(const Version& version) {
  return *version.relation->table().chunk(storage::chunk_of(version.row));
}

/// Others cannot see a row that its writer inserted, so it needs no lock.
bool is_own_insertion(const storage::Chunk& chunk, const Version& newest) {
  const Version* const origin = version_at(chunk.origin);
  if (origin && origin->owner == newest.owner) return true;
  for (const Version* version = &newest; version && version->owner == newest.owner;
       version = version->older)
    if (version->kind == StepKind::Insert) return true;
  return false;
}

void restore_value(storage::Chunk& chunk, uint32_t slot, const BeforeImage& image) {
  Datum value;
  image.load(value);
  chunk.vector(image.column).overwrite(slot, value);
}

void restore_row(storage::Chunk& chunk, uint32_t slot, const Version& version) {
  for (const BeforeImage& image : version.images()) restore_value(chunk, slot, image);
  if (version.kind != StepKind::Update) chunk.set_deleted(slot, version.kind == StepKind::Insert);
  if (version.kind == StepKind::Insert) ++chunk.use().vacancies;
}

void restore_batch(storage::Chunk& chunk, uint32_t begin, const Version& batch) {
  if (batch.kind == StepKind::Delete) chunk.undelete_rows(begin, batch.rows());
  for (const ColumnImages& images : batch.column_images()) {
    uint32_t index = 0;
    storage::for_each_bit(batch.rows(), [&](uint32_t position) {
      restore_value(chunk, begin + position, images.at(index++));
    });
  }
}

/// Takes away all that refers to an inserted row, before its slot is free for another.
void forget_row(const storage::Chunk& chunk, const Version& insertion) {
  insertion.relation->state().erase_index_entries(chunk, storage::slot_of(insertion.row));
  if (!insertion.is_move) return;
  insertion.move()->destination = kNoRow;
  KeyShares::revoke(insertion.relation->state().shared, insertion.relation->id(), insertion.row);
}

/// Undoes the version, unless one of its vectors is sealed.
bool try_undo(storage::Chunk& chunk, Version& version, bool keep_lock) {
  const ForkGate::Pass pass;
  const StepKind kind = version.kind;
  bool sealed = false;
  if (kind == StepKind::Update)
    version.for_each_column([&](ColumnId column) { sealed |= chunk.vector(column).sealed(); });
  if (sealed) return false;

  const uint32_t slot = storage::slot_of(version.row);
  storage::BlockVersions& block = chunk.versions(slot);
  if (kind == StepKind::Insert) forget_row(chunk, version);
  ChainLatch latch = version.is_batch ? ChainLatch(block) : ChainLatch(chunk, slot);
  if (kind != StepKind::Lock) {
    (version.is_batch ? restore_batch : restore_row)(chunk, slot, version);
    ++block.rollbacks;
  }
  if (version.is_batch && kind == StepKind::Delete) chunk.release_slots(slot, version.rows());
  if (keep_lock) {
    version.kind = StepKind::Lock;
    WriteCards::mark(version.kind);
  } else {
    latch.unlink(version);
  }
  return true;
}

/// Returns whether the version stays, as a lock.
bool undo_version(Version& version, bool keep_lock) {
  storage::Chunk& chunk = chunk_of_version(version);
  keep_lock = keep_lock && !is_own_insertion(chunk, version);
  while (!try_undo(chunk, version, keep_lock)) {
    version.for_each_column([&](ColumnId column) {
      storage::make_writable(version.relation->table(), chunk, {&column, 1});
    });
  }
  return keep_lock;
}

void undo_chunk(const Version& version) {
  storage::Chunk& chunk = chunk_of_version(version);
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    const ForkGate::Pass pass;
    version.relation->state().erase_index_entries(chunk, slot);
  }
  const ForkGate::Pass pass;
  version.relation->table().drop_chunk(chunk);
}

}  // namespace

void TransactionState::rollback_to(Transaction::Mark mark, Transaction::RowLocks locks) noexcept {
  if (steps.size() > mark.steps) with_epoch_pinned([&] { undo_steps(mark.steps, locks); });
  key_shares.release_since(mark.key_shares);
}

void TransactionState::undo_steps(size_t mark, Transaction::RowLocks locks) noexcept {
  const MemoryOverdraft overdraft;
  // Steps that stay as locks gather at the end, in their order.
  auto kept = steps.end();
  for (size_t i = steps.size(); i-- > mark;) {
    UndoStep step = steps[i];
    write_count += step.kind != StepKind::Lock && step.kind != StepKind::Action;
    if (step.kind == StepKind::Action) {
      rollback_actions.back()();
      rollback_actions.pop_back();
    } else if (step.kind == StepKind::InsertChunk) {
      undo_chunk(*step.version);
    } else if (step.kind != StepKind::Record &&
               undo_version(*step.version, locks == Transaction::RowLocks::Keep)) {
      step.kind = StepKind::Lock;
      *--kept = step;
    }
  }
  steps.erase(steps.begin() + static_cast<ptrdiff_t>(mark), kept);
  reads.complete_ranges();
  waiter.announce_release();
}

void TransactionState::rollback() noexcept {
  if (!active) return;
  if (!steps.empty()) with_epoch_pinned([&] { undo_steps(0, Transaction::RowLocks::Release); });
  finish(nullptr);
}

}  // namespace tine::mvcc
