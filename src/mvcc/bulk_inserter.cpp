#include "mvcc/bulk_inserter.hpp"

#include <algorithm>
#include <utility>

#include "base/parallel.hpp"
#include "memory/fork_gate.hpp"
#include "memory/numa.hpp"
#include "mvcc/index_state.hpp"
#include "mvcc/latest.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "storage/table.hpp"
#include "types/function.hpp"

namespace tine::mvcc {
namespace {

/// No more than these are worth a chunk of their own.
constexpr uint32_t kFewRows = 2 * storage::kBlockRows;

}  // namespace

BulkInserter::BulkInserter(Relation& relation, Transaction& transaction, unsigned threads)
    : relation_(relation),
      transaction_(transaction),
      threads_(threads),
      stager_(relation),
      chunks_(relation.table()) {}

BulkInserter::~BulkInserter() = default;

void BulkInserter::add_row(Row row) {
  if (!stager_.add(row.data())) return;
  queue(stager_.cut());
  store_chunks(threads_, /*even_partial=*/false);
  settle_contested_keys();
}

void BulkInserter::finish() {
  if (stager_.has_rows()) queue(stager_.cut());
  // After a chunk, even a few rows get their own, so that scans find them in their order.
  if (taken_chunks_ == 0 && queued_rows_ <= kFewRows) return insert_one_by_one();
  store_chunks(threads_, /*even_partial=*/true);
  settle_contested_keys();
}

void BulkInserter::append(StagedSlice slice) {
  const std::lock_guard lock(mutex_);
  if (stager_.has_rows()) queue(stager_.cut());
  queue(std::move(slice));
}

void BulkInserter::queue(StagedSlice slice) {
  queued_rows_ += slice.size();
  queued_string_bytes_ += slice.string_bytes;
  queued_.push_back(std::move(slice));
}

std::optional<BulkInserter::Load> BulkInserter::take_load(bool even_partial) {
  const std::lock_guard lock(mutex_);
  const size_t most_bytes = storage::most_chunk_string_bytes();
  const bool is_full = queued_rows_ >= storage::kMaxChunkRows || queued_string_bytes_ >= most_bytes;
  if (queued_.empty() || !(is_full || even_partial)) return std::nullopt;

  Load load{.first_row = taken_rows_};
  size_t bytes = 0;
  while (!queued_.empty() && load.rows < storage::kMaxChunkRows && bytes < most_bytes) {
    StagedSlice& rest = queued_.front();
    StagedSlice& taken = load.slices.emplace_back(rest);
    taken.end = taken.begin + std::min(rest.size(), storage::kMaxChunkRows - load.rows);
    taken.string_bytes = rest.string_bytes * taken.size() / rest.size();
    rest.begin = taken.end;
    rest.string_bytes -= taken.string_bytes;
    if (rest.size() == 0) queued_.pop_front();
    load.rows += taken.size();
    bytes += taken.string_bytes;
  }
  queued_rows_ -= load.rows;
  queued_string_bytes_ -= bytes;
  taken_rows_ += load.rows;
  // Loaded chunks go round the NUMA nodes, so that every node has morsels of its own.
  load.node = static_cast<int>(taken_chunks_++ % numa_node_count());
  return load;
}

void BulkInserter::store_chunks(unsigned threads, bool even_partial) {
  const std::vector<std::shared_ptr<Index>>& indexes = relation_.state().index_list().indexes;
  while (std::optional<Load> load = take_load(even_partial)) {
    load->chunk = chunks_.make(load->slices, load->node, threads);
    for (const Load& published : publish_in_order(*std::move(load))) {
      run_in_parallel(indexes.size(), threads,
                      [&](size_t i) { add_to_index(*indexes[i], published); });
    }
  }
}

/// Gives the table this chunk and those that have waited for it, unless it has to wait itself.
std::vector<BulkInserter::Load> BulkInserter::publish_in_order(Load load) {
  const std::lock_guard lock(mutex_);
  early_.emplace(load.first_row, std::move(load));
  std::vector<Load> published;
  TransactionState& writer = transaction_.state();
  while (const auto node = early_.extract(published_rows_)) {
    Load& next = published.emplace_back(std::move(node.mapped()));
    writer.prepare_write();
    Version& version = writer.make_version(StepKind::InsertChunk, &relation_, kNoRow);
    next.chunk->origin = reinterpret_cast<uintptr_t>(&version);
    const ForkGate::Pass pass;
    next.number = relation_.table().add_chunk(std::move(next.chunk)).number();
    version.row = storage::row_id(next.number, 0);
    writer.add_step(version);
    relation_.state().other_changes += next.rows;
    published_rows_ += next.rows;
  }
  return published;
}

void BulkInserter::add_to_index(const Index& index, const Load& load) {
  IndexState& state = index.state();
  std::vector<Datum> values(relation_.columns().size());
  uint32_t slot = 0;
  for (const StagedSlice& slice : load.slices) {
    for (uint32_t staged = slice.begin; staged < slice.end; ++staged, ++slot) {
      slice.rows->load(staged, index.columns(), values.data());
      const RowId row = storage::row_id(load.number, slot);
      index::KeyBuffer key;
      const bool complete = state.encode_row(values.data(), key);
      if (state.tree.insert(key.key(), row) == index::Art::Inserted::Alone) continue;
      if (!index.unique() || !complete || !state.enforced) continue;
      const std::lock_guard lock(mutex_);
      contested_.push_back({load.first_row + slot, &index, row});
    }
  }
}

void BulkInserter::settle_contested_keys() {
  if (contested_.empty()) return;
  std::ranges::sort(contested_, {}, &Contested::earlier_rows);
  TransactionState& writer = transaction_.state();
  std::vector<Datum> values(relation_.columns().size());
  Scratch strings;
  for (const auto& [earlier_rows, index, row] : std::exchange(contested_, {})) {
    // Copies, since the freezer may replace the vectors while this transaction waits.
    const storage::Chunk& chunk = *relation_.table().chunk(storage::chunk_of(row));
    for (const ColumnId column : index->columns()) {
      Datum& value = values[column];
      chunk.vector(column).load(storage::slot_of(row), value);
      if (storage::is_long_string(relation_.table().physical(column), value))
        value = copy_string(value.string.view(), strings);
    }
    index::KeyBuffer key;
    index->state().encode_row(values.data(), key);
    if (settle_shared_key(writer, *index, key.key(), row, values.data()) != kNoRow) {
      accepted_rows_ = earlier_rows;
      throw_duplicate(writer, *index, values.data());
    }
    strings.reset();
  }
}

void BulkInserter::insert_one_by_one() {
  std::vector<Datum> values(relation_.columns().size());
  queued_rows_ = queued_string_bytes_ = 0;
  for (; !queued_.empty(); queued_.pop_front()) {
    const StagedSlice& slice = queued_.front();
    for (uint32_t slot = slice.begin; slot < slice.end; ++slot, ++accepted_rows_) {
      slice.rows->load(slot, relation_.table().all_columns(), values.data());
      relation_.insert(transaction_, values.data());
    }
  }
}

}  // namespace tine::mvcc
