#include "mvcc/garbage.hpp"

#include <algorithm>

#include "memory/fork_gate.hpp"
#include "mvcc/key_shares.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/shared_state.hpp"
#include "mvcc/version_chain.hpp"

namespace tine::mvcc {
namespace {

constexpr size_t kRowsPerPass = 256;
constexpr size_t kMostSpareBlocks = 8;
/// A larger deletion is left to the background, so that no client waits for its indexes' upkeep.
constexpr uint64_t kMostEntriesForSessions = 16384;

/// Null if its relation was dropped. Good for as long as the caller stays inside the fork gate.
storage::Chunk* find_chunk_of(const Version& version) {
  return version.relation->table().chunk(storage::chunk_of(version.row));
}

void collect_row(const Version& version, storage::Chunk& chunk, uint32_t slot) {
  const StepKind kind = version.kind.load(std::memory_order_relaxed);
  if (kind == StepKind::Update) {
    chunk.use().note_update(slot);
    for (const BeforeImage& image : version.images())
      storage::count_roughly(chunk.heat(image.column).updates);
  } else if (kind == StepKind::Delete) {
    // While the version is linked the slot is not reused, and so still has the keys.
    const RelationState& relation = version.relation->state();
    relation.erase_index_entries(chunk, slot);
    if (version.is_move) KeyShares::revoke(relation.shared, version.relation->id(), version.row);
    ++chunk.use().vacancies;
  }
  ChainLatch(chunk, slot).unlink(version);
}

void collect_step(const UndoStep& step) {
  if (step.kind == StepKind::Record || step.kind == StepKind::Action) return;
  const Version& version = *step.version;
  storage::Chunk* const chunk = find_chunk_of(version);
  if (!chunk) return;
  if (step.kind == StepKind::InsertChunk) {
    chunk->origin = 0;
  } else {
    collect_row(version, *chunk, storage::slot_of(version.row));
  }
}

/// Erases the entries of `rows`, in the block that starts at `first`.
void erase_entries(IndexState& index, const storage::Chunk& chunk, RowId first,
                   storage::BlockMask rows) {
  constexpr int kMostTriesInVain = 3;
  int tries_in_vain = 0;
  const auto take = [&](RowId row) {
    if (row - first >= storage::kBlockRows || !storage::has_bit(rows, row - first)) return false;
    storage::clear_bit(rows, row - first);
    tries_in_vain = 0;
    return true;
  };
  storage::for_each_bit(storage::BlockMask(rows), [&](uint32_t position) {
    if (!storage::has_bit(rows, position)) return;
    index::KeyBuffer key;
    index.encode_stored(chunk, storage::slot_of(first) + position, key);
    // Keys that do not follow the order of their rows are soon spared the search.
    if (++tries_in_vain <= kMostTriesInVain)
      index.tree.erase_neighbours(key.key(), first + position, take);
    index.tree.erase(key.key(), first + position);
  });
}

void erase_index_entries_of(const Version& batch) {
  constexpr size_t kWordsPerPass = kRowsPerPass / 64;
  for (size_t word = 0; word < batch.rows().size(); word += kWordsPerPass) {
    const ForkGate::Pass pass;
    const storage::Chunk* const chunk = find_chunk_of(batch);
    if (!chunk) return;
    storage::BlockMask rows{};
    std::copy_n(&batch.rows()[word], kWordsPerPass, &rows[word]);
    for (const auto& index : batch.relation->state().index_list().indexes)
      erase_entries(index->state(), *chunk, batch.row, rows);
  }
}

void note_updated_rows(storage::ChunkUse& use, uint32_t begin, const storage::BlockMask& rows,
                       uint32_t count) {
  constexpr uint32_t kEnoughForAllBits = 256;
  if (count >= kEnoughForAllBits) {
    use.updated_rows = ~uint64_t{0};
  } else {
    storage::for_each_bit(rows, [&](uint32_t position) { use.note_update(begin + position); });
  }
}

void collect_batch(const Version& batch) {
  if (batch.kind == StepKind::Delete) erase_index_entries_of(batch);
  const ForkGate::Pass pass;
  storage::Chunk* const chunk = find_chunk_of(batch);
  if (!chunk) return;
  const uint32_t begin = storage::slot_of(batch.row);
  const uint32_t count = storage::count_bits(batch.rows());
  if (batch.kind == StepKind::Update) {
    note_updated_rows(chunk->use(), begin, batch.rows(), count);
    batch.for_each_column([&](ColumnId column) { chunk->heat(column).updates += count; });
  } else if (batch.kind == StepKind::Delete) {
    chunk->release_slots(begin, batch.rows());
    chunk->use().vacancies += count;
  }
  ChainLatch(chunk->versions(begin)).unlink(batch);
}

}  // namespace

void collect_steps(std::span<const UndoStep> steps) {
  for (auto next = steps.begin(); next != steps.end();) {
    if (next->is_batch) {
      collect_batch(*next++->version);
      continue;
    }
    const ForkGate::Pass pass;
    for (size_t rows = 0; rows < kRowsPerPass && next != steps.end() && !next->is_batch; ++rows)
      collect_step(*next++);
  }
}

void Garbage::add(const WriteSet* writes, std::vector<Block>& blocks) {
  const std::lock_guard lock(lock_);
  if (writes) queue_.push_back({writes, writes->stamp.load(std::memory_order_relaxed), {}});
  for (Block& block : blocks) {
    shared_.ended_undo_bytes += block.size();
    queue_.push_back({nullptr, 0, std::move(block)});
  }
  blocks.clear();
}

void Garbage::collect(size_t budget, bool wait) {
  std::unique_lock collector(collector_mutex_, std::try_to_lock);
  if (!collector && !wait) return;
  if (!collector) collector.lock();

  const Horizon horizon = shared_.horizon();
  recycle(horizon.epoch);
  take_ready(horizon.snapshot, budget);
  for (const Entry& entry : ready_)
    if (entry.writes) collect_steps(entry.writes->steps);
  if (std::ranges::any_of(ready_, [](const Entry& entry) { return !entry.writes; })) {
    const uint64_t epoch = shared_.epoch++;
    for (Entry& entry : ready_)
      if (!entry.writes) unlinked_.emplace_back(epoch, std::move(entry.block));
  }
  ready_.clear();
  if (wait) recycle(shared_.horizon().epoch);
}

void Garbage::take_ready(Timestamp horizon, size_t budget) {
  const std::lock_guard lock(lock_);
  for (size_t steps = 0; !queue_.empty() && queue_.front().stamp <= horizon; queue_.pop_front()) {
    if (const WriteSet* const writes = queue_.front().writes) {
      if (steps >= budget) break;
      if (budget != kNoBudget && writes->batched_index_entries > kMostEntriesForSessions) break;
      steps += writes->steps.size() + 1;
    }
    ready_.push_back(std::move(queue_.front()));
  }
}

void Garbage::recycle(uint64_t oldest_epoch) {
  auto entry = unlinked_.begin();
  for (; entry != unlinked_.end() && entry->first < oldest_epoch; ++entry) {
    shared_.undo_bytes -= entry->second.size();
    shared_.ended_undo_bytes -= entry->second.size();
    const std::lock_guard lock(lock_);
    if (entry->second.size() == kUndoBlockSize && spares_.size() < kMostSpareBlocks)
      spares_.push_back(std::move(entry->second));
  }
  unlinked_.erase(unlinked_.begin(), entry);
}

Block Garbage::take_block(size_t size) {
  Block block;
  if (size == kUndoBlockSize) {
    const std::lock_guard lock(lock_);
    spares_wanted_ = true;
    if (!spares_.empty()) {
      block = std::move(spares_.back());
      spares_.pop_back();
    }
  }
  if (!block) block = Block(shared_.hot_placement, size);
  shared_.undo_bytes += block.size();
  return block;
}

void Garbage::drop_spares(bool always) {
  std::vector<Block> spares;
  const std::lock_guard lock(lock_);
  if (!std::exchange(spares_wanted_, false) || always) spares.swap(spares_);
}

}  // namespace tine::mvcc
