#include "observer/chunk_tender.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "memory/accounting.hpp"
#include "storage/reorganise.hpp"

namespace tine::observer {
namespace {

using storage::ColumnId;
using storage::Temperature;

constexpr uint32_t kMostDoublings = 8;
/// A tail is frozen only when its table has been left alone for this many times the patience.
constexpr uint32_t kTailPatience = 16;
constexpr uint32_t kCoolingWindow = 10;
/// Of the 64 bits of ChunkUse::updated_rows.
constexpr int kFewRowsBits = 16;
constexpr uint32_t kStrandedCheckCycles = 64;
constexpr uint32_t kCyclesToLearnRate = 64;
constexpr int kEvacuationsPerCycle = 8;

/// Whether these hot vectors share their memory with each other, and with no other.
bool lie_together(const storage::Chunk& chunk, storage::Columns group) {
  const storage::Vector& first = chunk.vector(group[0]);
  uint32_t stride = 0;
  for (const ColumnId column : group) {
    if (chunk.vector(column).memory() != first.memory()) return false;
    stride += width_of(chunk.vector(column).physical());
  }
  return stride == first.stride();
}

}  // namespace

struct ChunkTender::Cycle {
  /// Freezing a small chunk would save nothing.
  bool may_freeze() const {
    const uint32_t least = chunk.use().is_tail ? 4 * storage::kBlockRows : storage::kBlockRows;
    return !tools.observer.is_off() && (chunk.size() >= least || chunk.is_crowded());
  }

  Tools& tools;
  mvcc::Relation& relation;
  storage::Chunk& chunk;
  bool scanned;
  uint32_t insertions;
};

bool is_sparse(const storage::Chunk& chunk) {
  // Hot chunks are refilled instead.
  return chunk.frozen_vectors() > 0 && chunk.capacity() >= storage::kBlockRows &&
         chunk.deleted_count() > chunk.size() / 4 * 3;
}

void ChunkTender::tend(Tools& tools, mvcc::Relation& relation, storage::Chunk& chunk,
                       bool scanned) {
  const uint32_t insertions = chunk.use().insertions;
  const Cycle cycle{tools, relation, chunk, scanned,
                    insertions - std::exchange(insertions_, insertions)};
  const uint32_t deleted = chunk.deleted_count();
  cycles_without_deletion_ =
      std::exchange(deleted_, deleted) == deleted ? cycles_without_deletion_ + 1 : 0;
  vectors_.resize(chunk.column_count());
  ++cycles_;

  if (cycles_without_deletion_ > 0 && tools.maintenance.drop_if_empty(relation, chunk)) return;
  tools.maintenance.free_anchors(relation, chunk, false);
  if (cycles_ % kCoolingWindow == 0) judge_cooling(cycle);
  for (size_t column = 0; column < vectors_.size(); ++column) {
    if (chunk.vector(column).is_frozen()) {
      tend_frozen(cycle, column);
    } else {
      tend_hot(cycle, column);
    }
  }
  merge_if_sparse(cycle);
}

size_t ChunkTender::arrange(storage::Table& table, storage::Chunk& chunk,
                            const storage::Layout& layout) const {
  if (chunk.wholly_frozen() || vectors_.empty()) return 0;
  const auto stays = [&](ColumnId column) {
    // The layout may name a column that this chunk did not have when it was tended.
    return column >= vectors_.size() || chunk.vector(column).is_frozen() || vectors_[column].watch;
  };
  size_t moved = 0;
  const auto arrange_group = [&](std::vector<ColumnId> group) {
    std::erase_if(group, stays);
    if (group.empty() || lie_together(chunk, group)) return;
    storage::move_vectors(table, chunk, group, table.host().hot_placement);
    moved += group.size() * chunk.size();
  };
  for (const storage::ColumnGroup& group : layout.groups) arrange_group(group.columns);
  for (size_t column = 0; column < vectors_.size(); ++column)
    if (!stays(column) && chunk.vector(column).is_grouped() && !layout.group_of(column))
      arrange_group({static_cast<ColumnId>(column)});
  return moved;
}

void ChunkTender::judge_cooling(const Cycle& cycle) {
  storage::ChunkUse& use = cycle.chunk.use();
  if (cycle.chunk.wholly_frozen() && !cooling_) return;
  const int bits = std::popcount(use.updated_rows.exchange(0));
  const bool was_cooling = cooling_;
  cooling_ = bits > 0 && bits <= kFewRowsBits && cycles_ >= next_cooling_cycle_ && !use.is_tail &&
             cycle.may_freeze();
  cycle.chunk.set_cooling(cooling_);
  if (!cooling_) return;
  // If the rows that it sheds are not all that is written, the next attempt comes much later.
  next_cooling_cycle_ = 2 * cycles_;
  if (!was_cooling) use.relocations = 0;
}

void ChunkTender::tend_frozen(const Cycle& cycle, ColumnId column) {
  History& history = vectors_[column];
  if (!std::exchange(history.was_frozen, true)) {
    history.watch.reset();
    cycle.chunk.use().relocations = 0;
  }
  const storage::Vector& vector = cycle.chunk.vector(column);
  if (cycles_ % kStrandedCheckCycles == 0 && !vector.is_constant() &&
      vector.memory()->is_stranded())
    storage::move_frozen_vector(cycle.relation.table(), cycle.chunk, column);
}

void ChunkTender::tend_hot(const Cycle& cycle, ColumnId column) {
  History& history = vectors_[column];
  storage::Heat& heat = cycle.chunk.heat(column);
  const bool thawed = std::exchange(history.was_frozen, false);
  history.thaws += thawed;
  const uint32_t total = heat.updates;
  const uint32_t updates = total - std::exchange(history.updates, total);
  // Insertions fill page after page, where updates may hit a new page each.
  const double pages_filled =
      1.0 * cycle.insertions * cycle.chunk.vector(column).stride() / kPageSize;
  history.writes_per_cycle = smoothed(history.writes_per_cycle, updates + pages_filled);

  const bool written = observe(cycle, column) || thawed || updates > 0 || cycle.insertions > 0;
  history.quiet_cycles = written ? 0 : history.quiet_cycles + 1;
  const uint32_t patience = (cycle.tools.patience << std::min(history.thaws, kMostDoublings)) *
                            (cycle.chunk.use().is_tail ? kTailPatience : 1);
  const bool cold = history.quiet_cycles >= patience;
  heat.temperature = cold                   ? Temperature::Cold
                     : written && !cooling_ ? Temperature::Hot
                                            : Temperature::Cooling;
  if (written) history.watch.reset();

  if (!cold || !cycle.may_freeze()) return place(cycle, column);
  if (!watch_before_freezing(cycle, column)) return;
  // Without word of reads, a relation that has an index is taken to have them.
  const bool is_read = history.watch && cycle.tools.observer.sees_reads()
                           ? history.is_read
                           : cycle.relation.has_indexes();
  history.watch.reset();
  const auto access = is_read ? storage::Access::PointReads : storage::Access::Scans;
  if (cycle.tools.maintenance.freeze(cycle.relation, cycle.chunk, column, access))
    return tend_frozen(cycle, column);
  history.quiet_cycles = 0;
}

bool ChunkTender::observe(const Cycle& cycle, ColumnId column) {
  History& history = vectors_[column];
  if (history.watch && history.watch->memory() != cycle.chunk.vector(column).memory().get())
    history.watch.reset();
  if (!history.watch) return false;
  const PageCounts pages = history.watch->collect();
  history.is_read |= pages.accessed > 0 && !cycle.scanned;
  return pages.written > 0;
}

bool ChunkTender::watch_before_freezing(const Cycle& cycle, ColumnId column) {
  History& history = vectors_[column];
  const AccessObserver& observer = cycle.tools.observer;
  if (history.watch || !observer.page_bits()) return true;
  const storage::Vector& vector = cycle.chunk.vector(column);
  // Page bits cannot tell the columns of a group apart.
  if (vector.placement() != Placement::Paged || vector.is_grouped()) {
    if (!observer.wants_small_pages()) return true;
    storage::move_vectors(cycle.relation.table(), cycle.chunk, {&column, 1}, Placement::Paged);
  }
  const storage::Vector& watched = cycle.chunk.vector(column);
  if (watched.is_frozen()) return false;
  history.watch = std::make_unique<AccessObserver::Watch>(*observer.page_bits(), watched.memory());
  history.is_read = false;
  history.quiet_cycles /= 2;
  return false;
}

void ChunkTender::place(const Cycle& cycle, ColumnId column) {
  storage::Table& table = cycle.relation.table();
  History& history = vectors_[column];
  if (history.watch) return;
  if (has_much_string_garbage(cycle.chunk.vector(column)))
    return storage::compact_strings(table, cycle.chunk, column);

  const storage::Vector& vector = cycle.chunk.vector(column);
  if (cycle.tools.copy_on_write || vector.is_grouped()) return;
  // Small pages are for what will stay rarely written, not for what is about to freeze.
  const bool stays_hot = !cycle.may_freeze() || history.thaws >= kMostDoublings / 2;
  if (vector.placement() == Placement::Copied && (!stays_hot || cycles_ < kCyclesToLearnRate))
    return;
  const Placement best = cycle.tools.placement.choose(vector.placement(), vector.memory()->size(),
                                                      history.writes_per_cycle);
  if (best != vector.placement()) storage::move_vectors(table, cycle.chunk, {&column, 1}, best);
}

void ChunkTender::merge_if_sparse(const Cycle& cycle) {
  if (!is_sparse(cycle.chunk) || cycles_without_deletion_ < kCoolingWindow) return;
  // While a reader keeps the undo of earlier moves, more of them would take the writers' room.
  if (memory_is_tight() && cycle.tools.maintenance.undo_piles_up()) return;
  for (int batch = 0; batch < kEvacuationsPerCycle; ++batch) {
    if (cycle.tools.maintenance.evacuate(cycle.relation, cycle.chunk) > 0) continue;
    cycles_without_deletion_ = 0;
    return;
  }
  deleted_ = cycle.chunk.deleted_count();
}

}  // namespace tine::observer
