#include "mvcc/maintenance.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"
#include "memory/fork_gate.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/reorganise.hpp"

namespace tine::mvcc {
namespace {

/// Others wait while a batch moves, so it is kept to a fraction of a millisecond.
constexpr uint32_t kRowsPerEvacuation = 256;

bool has_older_values(const storage::Chunk& chunk, ColumnId column) {
  bool found = false;
  const auto search = [&](const storage::Anchor& anchor) {
    for (const Version* version = version_at(anchor); version; version = version->older.load()) {
      if (version->kind == StepKind::Update)
        version->for_each_column([&](ColumnId changed) { found |= changed == column; });
    }
  };
  for (uint32_t begin = 0, size = chunk.size(); begin < size && !found;
       begin += storage::kBlockRows) {
    search(chunk.versions(begin).batches);
    const storage::Anchor* const anchors = anchors_in_use(chunk.versions(begin));
    for (uint32_t i = 0; anchors && i < std::min(storage::kBlockRows, size - begin); ++i)
      search(anchors[i]);
  }
  return found;
}

}  // namespace

Maintenance::Pin::Pin(Maintenance& maintenance) : state_(maintenance.pins_.state()) {
  state_.pin_epoch();
}
Maintenance::Pin::~Pin() { state_.unpin(); }

Maintenance::Maintenance(TransactionManager& manager) : pins_(manager), mover_(manager) {
  mover_.set_lock_timeout(1);
  mover_.state().waiter.is_system = true;
}

bool Maintenance::freeze(Relation& relation, storage::Chunk& chunk, ColumnId column,
                         storage::Access access) {
  return storage::freeze_vector(relation.table(), chunk, column, encoder_, access,
                                [&] { return !has_older_values(chunk, column); });
}

void Maintenance::free_anchors(Relation& relation, storage::Chunk& chunk, bool all) {
  if (std::vector<Block> closed = chunk.close_idle_anchors(all); !closed.empty())
    relation.table().host().retire(std::make_shared<std::vector<Block>>(std::move(closed)), 0);
}

bool Maintenance::drop_if_empty(Relation& relation, storage::Chunk& chunk) {
  // Counted again, since a deletion may be rolled back while the versions are being searched.
  const auto is_empty = [&] {
    return chunk.deleted_count() == chunk.size() && !chunk.has_versions() &&
           chunk.deleted_count() == chunk.size();
  };
  if (!is_empty() || chunk.use().is_tail.exchange(true)) return false;
  if (!is_empty()) {
    chunk.use().is_tail = false;
    return false;
  }
  const ForkGate::Pass pass;
  relation.state().other_changes += chunk.write_count();
  relation.table().drop_chunk(chunk);
  return true;
}

uint32_t Maintenance::evacuate(Relation& relation, const storage::Chunk& chunk) {
  // Claimed as a tail, so that the rows do not land where they came from.
  if (chunk.origin != 0 || chunk.use().is_tail.exchange(true)) return 0;
  const ScopeExit release([&] {
    mover_.rollback();
    chunk.use().is_tail = false;
  });
  mover_.begin(Isolation::ReadCommitted);
  try {
    mover_.lock_table(relation.lock_id, TableLockMode::AccessExclusive);
  } catch (const Error&) {
    return 0;
  }
  // Checked under the lock, which the drop held too:
  //   freezer: picks this chunk
  //   session: drops the relation, commits, and releases the lock
  //   freezer: gets the lock, and would log rows of a relation that the log has said is gone
  if (relation.is_dropped()) return 0;

  const ReadView view = mover_.begin_statement();
  std::vector<Datum> values(chunk.column_count());
  uint32_t moved = 0;
  for (uint32_t slot = 0; slot < chunk.size() && moved < kRowsPerEvacuation; ++slot) {
    const RowId row = storage::row_id(chunk.number(), slot);
    if (chunk.is_deleted(slot) || has_versions(chunk, slot)) continue;
    relation.read(view, row, relation.table().all_columns(), values.data());
    relation.remove(mover_, row);
    relation.insert(mover_, values.data());
    ++moved;
  }
  if (moved == 0) return 0;
  // Every snapshot has the same values for these rows, and nobody holds their ids. So the move can
  // take effect for all at once, and leaves no version for an old snapshot to conflict with.
  mover_.commit([&writer = mover_.state()](Timestamp timestamp) {
    writer.shared.evacuations.note(timestamp);
    collect_steps(std::exchange(writer.writes->steps, {}));
  });
  return moved;
}

bool Maintenance::undo_piles_up() const {
  return mover_.state().shared.ended_undo_bytes > memory_limit() / 64;
}

}  // namespace tine::mvcc
