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

/// Restores the row, unless one of its vectors is sealed.
bool try_undo(storage::Chunk& chunk, uint32_t slot, Version& version, bool& keep_lock) {
  const ForkGate::Pass pass;
  const auto is_sealed = [&](const BeforeImage& image) {
    return chunk.vector(image.column).sealed();
  };
  const StepKind kind = version.kind;
  if (kind == StepKind::Update && std::ranges::any_of(version.images(), is_sealed)) return false;

  if (kind == StepKind::Insert) version.relation->state().erase_index_entries(chunk, slot);
  RowLatch latch(chunk, slot);
  if (kind == StepKind::Update) {
    for (const BeforeImage& image : version.images()) {
      Datum value;
      image.load(value);
      chunk.vector(image.column).overwrite(slot, value);
    }
  } else if (kind != StepKind::Lock) {
    chunk.set_deleted(slot, kind == StepKind::Insert);
    if (kind == StepKind::Insert) ++chunk.use().vacancies;
  }
  if (kind != StepKind::Lock) ++chunk.versions(slot).rollbacks;
  keep_lock = keep_lock && !is_own_insertion(chunk, version);
  if (keep_lock) {
    version.kind = StepKind::Lock;
  } else {
    latch.unlink(version);
  }
  return true;
}

/// Returns whether the version stays, as a lock. One that rows share cannot: a lock may get others
/// above it.
bool undo_rows(const Step& step, bool keep_lock) {
  Version& version = *step.version;
  storage::Chunk& chunk = chunk_of_version(version);
  keep_lock &= step.more_rows == 0;
  for_each_row(step, [&](RowId row) {
    while (!try_undo(chunk, storage::slot_of(row), version, keep_lock)) {
      for (const BeforeImage& image : version.images())
        storage::make_writable(version.relation->table(), chunk, {&image.column, 1});
    }
  });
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

void TransactionState::rollback_to(size_t mark, Transaction::RowLocks locks) noexcept {
  if (steps.size() <= mark) return;
  const MemoryOverdraft overdraft;
  // Steps that stay as locks gather at the end, in their order.
  auto kept = steps.end();
  for (size_t i = steps.size(); i-- > mark;) {
    Step step = steps[i];
    write_count += step.kind != StepKind::Lock && step.kind != StepKind::Action;
    if (step.kind == StepKind::Action) {
      rollback_actions.back()();
      rollback_actions.pop_back();
    } else if (step.kind == StepKind::InsertChunk) {
      undo_chunk(*step.version);
    } else if (step.kind != StepKind::Record &&
               undo_rows(step, locks == Transaction::RowLocks::Keep)) {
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
  rollback_to(0, Transaction::RowLocks::Release);
  finish(nullptr);
}

}  // namespace tine::mvcc
