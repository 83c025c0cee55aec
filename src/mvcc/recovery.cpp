#include "mvcc/recovery.hpp"

#include <algorithm>
#include <bit>
#include <memory>
#include <utility>

#include "base/error.hpp"
#include "memory/fork_gate.hpp"
#include "memory/numa.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/reorganise.hpp"

namespace tine::mvcc {
namespace {

/// Far beyond any real table, and it bounds the directory that a damaged record could ask for.
constexpr RowId kRowIdLimit = RowId{1} << 44;

void require_restorable(bool holds, const Relation& relation, std::string_view what) {
  if (!holds) throw Error(sqlstate::kDataCorrupted, "{} in relation \"{}\"", what, relation.name());
}

storage::Chunk* find_chunk(const Relation& relation, RowId row) {
  require_restorable(row < kRowIdLimit, relation, "invalid row id");
  const storage::Table& table = relation.table();
  return storage::chunk_of(row) < table.chunk_count() ? table.chunk(storage::chunk_of(row))
                                                      : nullptr;
}

storage::Chunk& chunk_with_row(const Relation& relation, RowId row) {
  storage::Chunk* const chunk = find_chunk(relation, row);
  const uint32_t slot = storage::slot_of(row);
  require_restorable(chunk && slot < chunk->size() && !chunk->is_deleted(slot), relation,
                     "change to a missing row");
  return *chunk;
}

storage::Chunk& chunk_with_rows(const Relation& relation, RowId first, storage::BlockMask rows) {
  storage::Chunk* const chunk = find_chunk(relation, first);
  const uint32_t begin = storage::slot_of(first);
  require_restorable(chunk && begin % storage::kBlockRows == 0 && begin < chunk->size(), relation,
                     "change to a missing block");
  storage::BlockMask live;
  chunk->mask_live_rows(begin, std::min(storage::kBlockRows, chunk->size() - begin), live);
  storage::remove_bits(rows, live);
  require_restorable(rows == storage::BlockMask{}, relation, "change to a missing row");
  return *chunk;
}

void mark_vacant(storage::Chunk& chunk, uint32_t slot) {
  chunk.set_deleted(slot, true);
  ++chunk.use().vacancies;
}

int node_of_chunk(uint32_t number) { return static_cast<int>(number % numa_node_count()); }

/// Replaces a chunk, or its absence, by a hot one that reaches `row`.
storage::Chunk& enlarge_chunk(storage::Table& table, const storage::Chunk* old, RowId row) {
  const uint32_t number = storage::chunk_of(row);
  // A table's later chunks are large, and would only have to be enlarged again and again.
  const uint32_t least = 256U << 2 * std::min(number, 4U);
  const uint32_t capacity =
      std::clamp(std::bit_ceil(2 * storage::slot_of(row)), least, storage::kMaxChunkRows);
  std::unique_ptr<storage::Chunk> chunk = table.make_chunk(capacity, node_of_chunk(number));
  const uint32_t size = old ? old->size() : 0;
  chunk->set_size(size);
  for (uint32_t slot = 0; slot < size; ++slot) {
    chunk->for_each_hot_vector([&](ColumnId column, storage::Vector& vector) {
      Datum value;
      old->vector(column).load(slot, value);
      vector.store(slot, value);
    });
    if (old->is_deleted(slot)) mark_vacant(*chunk, slot);
  }
  const ForkGate::Pass pass;
  return table.put_chunk(number, std::move(chunk));
}

void unseal(storage::Table& table, storage::Chunk& chunk, Columns columns) {
  if (std::ranges::any_of(columns, [&](ColumnId column) { return chunk.vector(column).sealed(); }))
    storage::make_writable(table, chunk, columns);
}

void overwrite_row(storage::Table& table, storage::Chunk& chunk, uint32_t slot, Columns columns,
                   const Datum* values) {
  unseal(table, chunk, columns);
  for (size_t i = 0; i < columns.size(); ++i) {
    if (chunk.vector(columns[i]).is_discarded()) continue;
    chunk.vector(columns[i]).overwrite(slot, values[i]);
    storage::count_roughly(chunk.heat(columns[i]).updates);
  }
}

}  // namespace

std::vector<uint64_t> save_deleted(const storage::Chunk& chunk, const ReadView& view) {
  if (is_hidden(chunk, view)) return {};
  std::vector<uint64_t> deleted((chunk.size() + 63) / 64);
  if (chunk.size() > 0 && chunk.deleted_count() == 0 && !chunk.has_versions()) return deleted;
  bool any_row = false;
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    const bool exists =
        undo_unseen({chunk, slot}, view, !chunk.is_deleted(slot), [](const BeforeImage&) {});
    deleted[slot / 64] |= uint64_t{!exists} << slot % 64;
    any_row |= exists;
  }
  if (!any_row) deleted.clear();
  return deleted;
}

std::string_view save_column(const storage::Chunk& chunk, ColumnId column, const ReadView& view,
                             storage::Encoder& encoder) {
  const storage::Vector& vector = chunk.vector(column);
  if (vector.is_constant()) return {};
  if (vector.is_frozen()) return encoder.whole_blob(vector.frozen());
  const uint32_t rows = chunk.size();
  const size_t width = width_of(vector.physical());
  const Block cells(Placement::Query, rows * (width + 1));
  uint8_t* const nulls = cells.as<uint8_t>() + rows * width;
  for (uint32_t slot = 0; slot < rows; ++slot) {
    Datum value;
    vector.load(slot, value);
    undo_unseen({chunk, slot}, view, true, [&](const BeforeImage& image) {
      if (image.column == column) image.load(value);
    });
    storage::store_cell(width, cells.data() + slot * width, value);
    nulls[slot] = value.is_null;
  }
  const std::string_view blob =
      encoder.encode({vector.physical(), rows, cells.data(), nulls}, storage::Access::PointReads);
  if (blob.empty())
    throw Error(sqlstate::kProgramLimitExceeded, "the strings of one chunk's column exceed 4 GB");
  return blob;
}

void restore_chunk(Relation& relation, uint32_t number, uint32_t rows,
                   std::span<const std::string_view> blobs, std::span<const uint64_t> deleted) {
  storage::Table& table = relation.table();
  require_restorable(storage::row_id(number, 0) < kRowIdLimit && rows > 0 &&
                         rows <= storage::kMaxChunkRows && blobs.size() == table.columns().size() &&
                         (deleted.empty() || deleted.size() == (rows + 63) / 64),
                     relation, "invalid chunk");
  std::vector<std::unique_ptr<storage::Vector>> vectors;
  for (const ColumnId column : table.all_columns()) {
    if (blobs[column].empty()) {
      vectors.push_back(table.make_constant(column));
      continue;
    }
    storage::check_frozen_blob(blobs[column], table.physical(column));
    vectors.push_back(table.make_frozen(column, blobs[column], node_of_chunk(number)));
    require_restorable(vectors.back()->frozen().header().rows == rows, relation,
                       "vector of the wrong length");
  }
  auto chunk =
      std::make_unique<storage::Chunk>(std::move(vectors), rows, rows, node_of_chunk(number));
  for (uint32_t slot = 0; slot < rows && !deleted.empty(); ++slot)
    if (deleted[slot / 64] >> slot % 64 & 1) mark_vacant(*chunk, slot);
  const ForkGate::Pass pass;
  table.put_chunk(number, std::move(chunk));
}

void restore_insert(Relation& relation, RowId row, const Datum* values) {
  storage::Table& table = relation.table();
  const uint32_t slot = storage::slot_of(row);
  storage::Chunk* chunk = find_chunk(relation, row);
  if (!chunk || slot >= chunk->capacity()) chunk = &enlarge_chunk(table, chunk, row);

  if (slot < chunk->size()) {
    require_restorable(chunk->is_deleted(slot), relation, "insertion over an existing row");
    overwrite_row(table, *chunk, slot, table.all_columns(), values);
    chunk->set_deleted(slot, false);
    --chunk->use().vacancies;
    return;
  }
  unseal(table, *chunk, table.all_columns());
  // Slots in between belong to transactions that commit later, or never did.
  for (uint32_t skipped = chunk->size(); skipped < slot; ++skipped) {
    chunk->for_each_hot_vector(
        [&](ColumnId, storage::Vector& vector) { vector.store(skipped, Datum::null()); });
    mark_vacant(*chunk, skipped);
  }
  chunk->for_each_hot_vector(
      [&](ColumnId column, storage::Vector& vector) { vector.store(slot, values[column]); });
  chunk->set_size(slot + 1);
  storage::count_roughly(chunk->use().insertions);
}

void restore_update(Relation& relation, RowId row, Columns columns, const Datum* values) {
  overwrite_row(relation.table(), chunk_with_row(relation, row), storage::slot_of(row), columns,
                values);
}

void restore_delete(Relation& relation, RowId row) {
  mark_vacant(chunk_with_row(relation, row), storage::slot_of(row));
}

void restore_batch_update(Relation& relation, RowId first, const storage::BlockMask& rows,
                          ColumnId column, FunctionRef<Datum()> next_value) {
  storage::Chunk& chunk = chunk_with_rows(relation, first, rows);
  unseal(relation.table(), chunk, {&column, 1});
  storage::Vector& vector = chunk.vector(column);
  storage::for_each_bit(rows, [&](uint32_t position) {
    const Datum value = next_value();
    if (!vector.is_discarded()) vector.overwrite(storage::slot_of(first) + position, value);
  });
  chunk.heat(column).updates += storage::count_bits(rows);
}

void restore_batch_delete(Relation& relation, RowId first, const storage::BlockMask& rows) {
  storage::Chunk& chunk = chunk_with_rows(relation, first, rows);
  chunk.delete_rows(storage::slot_of(first), rows);
  chunk.release_slots(storage::slot_of(first), rows);
  chunk.use().vacancies += storage::count_bits(rows);
}

void restore_column_drop(Relation& relation, ColumnId column) {
  storage::Table& table = relation.table();
  table.discard_column(column);
  table.for_each_chunk(
      [&](storage::Chunk& chunk) { storage::release_discarded(table, chunk, {&column, 1}); });
}

}  // namespace tine::mvcc
