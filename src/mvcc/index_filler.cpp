#include "mvcc/index_filler.hpp"

#include <algorithm>
#include <utility>

#include "base/interrupt.hpp"
#include "base/parallel.hpp"
#include "memory/accounting.hpp"
#include "mvcc/relation_state.hpp"

namespace tine::mvcc {
namespace {

constexpr size_t kEntryBatchBytes = size_t{256} << 10;
/// Fewer take less time to index than a thread takes to start.
constexpr uint64_t kLeastRowsPerThread = 8192;

}  // namespace

void IndexFiller::fill(RowTest wanted) {
  const storage::Table& table = index_.relation().table();
  threads_ = std::clamp<uint64_t>(table.row_count() / kLeastRowsPerThread, 1, threads_);
  run_in_parallel(table.chunk_count(), threads_, [&](size_t number) {
    if (const storage::Chunk* const chunk = table.chunk(number)) add_chunk(*chunk, wanted);
  });
  load_collected();
}

void IndexFiller::add_chunk(const storage::Chunk& chunk, RowTest wanted) {
  poll_interrupt();
  index::EntryBatch batch;
  for (uint32_t slot = 0, size = chunk.size(); slot < size; ++slot) {
    if (!wanted(chunk, slot)) continue;
    index::KeyBuffer key;
    index_.state().encode_stored(chunk, slot, key);
    batch.add(key.key(), storage::row_id(chunk.number(), slot));
    if (batch.bytes() >= kEntryBatchBytes) add(std::exchange(batch, {}));
  }
  if (batch.size() > 0) add(std::move(batch));
}

void IndexFiller::add(index::EntryBatch batch) {
  std::unique_lock lock(mutex_);
  // The tree is built beside the entries, and is about as large.
  if (collects_ && memory_is_tight(collected_bytes_ + 2 * batch.bytes())) {
    collects_ = false;
    load_collected();
  }
  if (collects_) {
    collected_bytes_ += batch.bytes();
    charge_.resize(collected_bytes_);
    return collected_.push_back(std::move(batch));
  }
  lock.unlock();
  std::vector<RowId> shared = batch.insert_into(index_.state().tree);
  lock.lock();
  report(std::move(shared));
}

void IndexFiller::load_collected() {
  std::vector<RowId> shared = index::BulkLoader::load(index_.state().tree, collected_, threads_);
  collected_.clear();
  charge_ = {};
  report(std::move(shared));
}

void IndexFiller::report(std::vector<RowId> shared) const {
  if (!index_.unique()) return;
  // So that an error names the same key, however the threads divided the work.
  std::ranges::sort(shared);
  for (const RowId row : shared) on_shared_(row);
}

Error duplicate_in_build(const Index& index, RowId row) {
  const storage::Table& table = index.relation().table();
  const storage::Chunk& chunk = *table.chunk(storage::chunk_of(row));
  std::vector<Datum> values(table.columns().size());
  for (const ColumnId column : index.columns())
    chunk.vector(column).load(storage::slot_of(row), values[column]);
  return Error(sqlstate::kUniqueViolation, R"(could not create unique index "{}")", index.name())
      .about({.table_id = index.relation().lock_id, .constraint = index.name()})
      .with_detail("Duplicate keys exist.")
      .with_row_detail(index.relation().lock_id,
                       fmt::format("Key {} is duplicated.",
                                   index.relation().state().describe_key(index, values.data())));
}

}  // namespace tine::mvcc
