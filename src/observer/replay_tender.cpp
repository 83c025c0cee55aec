#include "observer/replay_tender.hpp"

#include <algorithm>

#include "mvcc/relation.hpp"
#include "storage/reorganise.hpp"

namespace tine::observer {

void ReplayTender::run_round() {
  // The server never had more hot data than the limit. So by freezing nothing until then, and the
  // oldest first, replay does not freeze what the next change would thaw.
  const size_t limit = memory_limit();
  shrink_to(memory_in_use() > limit ? limit / 8 * 7 : limit);
  refuse_overdrawn_memory();

  constexpr size_t kLeastGrowth = size_t{64} << 20;
  const size_t used = memory_in_use();
  next_round_at_ =
      used + std::min(std::max(kLeastGrowth, used / 8), std::max(memory_left(), limit / 64));
}

void ReplayTender::shrink_to(size_t target) {
  const MemoryOverdraft for_one_vector_at_a_time;
  const std::vector<std::shared_ptr<mvcc::Relation>> relations = manager_.relations();
  std::vector<HotVector> hot = survey(relations);
  manager_.collect_garbage();
  if (memory_in_use() <= target) return;

  for (const auto& [last_written, relation, chunk, column] : hot) {
    if (!has_much_string_garbage(chunk->vector(column))) continue;
    storage::compact_strings(relation->table(), *chunk, column);
    manager_.collect_garbage();
  }
  std::ranges::sort(hot, {}, &HotVector::last_written);
  for (const auto& [last_written, relation, chunk, column] : hot) {
    if (memory_in_use() <= target) return;
    // Whether the table will have an index, and so point reads, is not known yet.
    maintenance_.freeze(*relation, *chunk, column, storage::Access::PointReads);
    manager_.collect_garbage();
  }
}

/// Drops the empty chunks, and lists the hot vectors of the others.
std::vector<ReplayTender::HotVector> ReplayTender::survey(
    const std::vector<std::shared_ptr<mvcc::Relation>>& relations) {
  ++round_;
  Histories before = std::exchange(histories_, {});
  std::vector<HotVector> hot;
  for (const std::shared_ptr<mvcc::Relation>& relation : relations) {
    relation->table().for_each_chunk([&](storage::Chunk& chunk) {
      if (maintenance_.drop_if_empty(*relation, chunk) || chunk.wholly_frozen()) return;
      const std::pair key(relation->id(), chunk.number());
      std::vector<History>& vectors = histories_[key] = std::move(before[key]);
      vectors.resize(chunk.column_count());
      for (const mvcc::ColumnId column : relation->table().all_columns()) {
        if (chunk.vector(column).is_frozen()) continue;
        History& history = vectors[column];
        const uint32_t writes = chunk.use().insertions + chunk.heat(column).updates;
        if (std::exchange(history.writes, writes) != writes) history.last_written = round_;
        hot.push_back({history.last_written, relation.get(), &chunk, column});
      }
    });
  }
  return hot;
}

}  // namespace tine::observer
