#include "mvcc/garbage.hpp"

#include <algorithm>

#include "memory/fork_gate.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/shared_state.hpp"
#include "mvcc/version_chain.hpp"

namespace tine::mvcc {
namespace {

constexpr size_t kRowsPerPass = 256;
constexpr size_t kMostSpareBlocks = 8;

void collect_row(const Step& step, storage::Chunk& chunk, uint32_t slot) {
  const Version& version = *step.version;
  if (step.kind == StepKind::Update) {
    chunk.use().note_update(slot);
    for (const BeforeImage& image : version.images())
      storage::count_roughly(chunk.heat(image.column).updates);
  } else if (step.kind == StepKind::Delete) {
    // While the version is linked the slot is not reused, and so still has the keys.
    version.relation->state().erase_index_entries(chunk, slot);
    ++chunk.use().vacancies;
  }
  RowLatch(chunk, slot).unlink(version);
}

void collect_step(const Step& step) {
  if (step.kind == StepKind::Record || step.kind == StepKind::Action) return;
  const Version& version = *step.version;
  storage::Chunk* const chunk = version.relation->table().chunk(storage::chunk_of(version.row));
  if (!chunk) return;  // Its relation was dropped.
  if (step.kind == StepKind::InsertChunk) {
    chunk->origin = 0;
  } else {
    for_each_row(step, [&](RowId row) { collect_row(step, *chunk, storage::slot_of(row)); });
  }
}

}  // namespace

void collect_steps(std::span<const Step> steps) {
  for (auto next = steps.begin(); next != steps.end();) {
    const ForkGate::Pass pass;
    for (size_t rows = 0; rows < kRowsPerPass && next != steps.end(); ++next) {
      rows += 1 + next->more_rows;
      collect_step(*next);
    }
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
  if (size <= kUndoBlockSize) {
    const std::lock_guard lock(lock_);
    spares_wanted_ = true;
    if (!spares_.empty()) {
      block = std::move(spares_.back());
      spares_.pop_back();
    }
  }
  if (!block) block = Block(shared_.hot_placement, std::max(size, kUndoBlockSize));
  shared_.undo_bytes += block.size();
  return block;
}

void Garbage::drop_spares(bool always) {
  std::vector<Block> spares;
  const std::lock_guard lock(lock_);
  if (!std::exchange(spares_wanted_, false) || always) spares.swap(spares_);
}

}  // namespace tine::mvcc
