#include "durability/restored_state.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "catalog/physical.hpp"
#include "catalog/record.hpp"
#include "catalog/sequence.hpp"
#include "catalog/statistics.hpp"
#include "durability/row_set.hpp"
#include "durability/varint.hpp"
#include "mvcc/recovery.hpp"
#include "storage/cell.hpp"
#include "storage/table.hpp"

namespace tine::durability {
namespace {

catalog::Table without_indexes(catalog::Table table) {
  table.indexes.clear();
  return table;
}

bool fits_same_rows(const catalog::Table& before, const catalog::Table& after) {
  const auto fits = [](const catalog::Column& old, const catalog::Column& column) {
    return old.type.physical() == column.type.physical() && old.dropped <= column.dropped;
  };
  return before.columns.size() <= after.columns.size() &&
         std::equal(before.columns.begin(), before.columns.end(), after.columns.begin(), fits);
}

}  // namespace

void RestoredState::put_object(std::string_view record) {
  catalog::DecodedObject decoded = catalog::decode_object(record);
  catalogs_.reserve_id(decoded.highest_id);
  // The id of a temporary object must not come to mean another while this record is read again.
  for (const catalog::ObjectId id : catalog::requirements(*decoded.object))
    catalogs_.reserve_id(id);
  if (decoded.object->kind == catalog::ObjectKind::Table)
    put_table(static_cast<catalog::Table&>(*decoded.object), decoded.relation_id);
  if (decoded.object->kind == catalog::ObjectKind::Sequence) {
    // A counter that is known already may have been logged since this record was encoded.
    auto& sequence = static_cast<catalog::Sequence&>(*decoded.object);
    sequence.counter = counters_.try_emplace(sequence.counter_id(), sequence.counter).first->second;
  }
  objects_[decoded.object->id] = decoded.object;
  objects_changed_ = true;
}

void RestoredState::put_table(catalog::Table& table, uint64_t relation_id) {
  KnownRelation& known = relations_[relation_id];
  if (!known.relation) {
    table.relation = catalog::create_relation(transactions_, table, relation_id);
    known = {table.relation, without_indexes(table)};
    return;
  }
  table.relation = known.relation;
  if (!fits_same_rows(known.definition, table))
    throw Error(sqlstate::kDataCorrupted, "the columns of \"{}\" do not fit its rows", table.name);
  const catalog::Table before = std::exchange(known.definition, without_indexes(table));
  catalog::synchronize(before, known.definition);
  for (const mvcc::ColumnId column : catalog::newly_dropped_columns(before, table))
    mvcc::restore_column_drop(*known.relation, column);
}

mvcc::Relation& RestoredState::relation(uint64_t id) const {
  const auto found = relations_.find(id);
  if (found == relations_.end()) throw Error(sqlstate::kDataCorrupted, "unknown relation {}", id);
  return *found->second.relation;
}

void RestoredState::replay(std::string_view record, const LogReader& log) {
  if (log.version() == 1 && is_merge_of_dropped_relation(record)) return;
  for (ByteReader in(record); !in.at_end();) {
    const auto kind = in.get<EntryKind>();
    kind == EntryKind::Pieces ? replay_pieces(in, log) : replay_entry(kind, in);
    tender_.keep_up();
  }
  if (std::exchange(objects_changed_, false)) forget_dropped_relations();
}

/// Logs of format 1 may hold these. A merge starts with a deletion and touches one relation only,
/// and no other commit could name one that is gone.
bool RestoredState::is_merge_of_dropped_relation(std::string_view record) const {
  ByteReader in(record);
  return !in.at_end() && in.get<EntryKind>() == EntryKind::Delete &&
         !relations_.contains(get_varint(in));
}

void RestoredState::replay_pieces(ByteReader& in, const LogReader& log) {
  pieces_.clear();
  for (auto left = in.get<uint32_t>(); left > 0; --left)
    log.read_piece(in.get<FramePlace>(), pieces_);
  for (ByteReader entries(pieces_); !entries.at_end(); tender_.keep_up())
    replay_entry(entries.get<EntryKind>(), entries);
}

void RestoredState::replay_entry(EntryKind kind, ByteReader& in) {
  switch (kind) {
    case EntryKind::PutObject: return put_object(in.get_string());
    case EntryKind::SequencePosition: return replay_sequence(in);
    case EntryKind::DropObject:
      objects_.erase(in.get<catalog::ObjectId>());
      objects_changed_ = true;
      return;
    case EntryKind::Insert:
    case EntryKind::Update:
    case EntryKind::Delete:
    case EntryKind::UpdateBatch:
    case EntryKind::DeleteBatch:
    case EntryKind::Chunk: break;
    default: throw Error(sqlstate::kDataCorrupted, "unknown entry {}", static_cast<int>(kind));
  }
  if (const uint64_t id = get_varint(in); !last_relation_ || last_relation_->id() != id)
    last_relation_ = &relation(id);
  mvcc::Relation& target = *last_relation_;
  const mvcc::RowId row = get_varint(in);
  if (kind == EntryKind::Chunk) return replay_chunk(in, target, row);
  if (kind == EntryKind::Delete) return mvcc::restore_delete(target, row);
  if (kind == EntryKind::DeleteBatch)
    return mvcc::restore_batch_delete(target, row, get_row_set(in));
  if (kind == EntryKind::Insert)
    return mvcc::restore_insert(target, row, read_values(in, target, target.table().all_columns()));

  columns_.clear();
  for (uint64_t left = get_varint(in); left > 0; --left) {
    const uint64_t column = get_varint(in);
    if (column >= target.columns().size())
      throw Error(sqlstate::kDataCorrupted, "unknown column {}", column);
    columns_.push_back(static_cast<mvcc::ColumnId>(column));
  }
  if (kind == EntryKind::UpdateBatch) return replay_batch_update(in, target, row);
  mvcc::restore_update(target, row, columns_, read_values(in, target, columns_));
}

void RestoredState::replay_batch_update(ByteReader& in, mvcc::Relation& relation,
                                        mvcc::RowId first) {
  const storage::BlockMask rows = get_row_set(in);
  for (const mvcc::ColumnId column : columns_) {
    mvcc::restore_batch_update(relation, first, rows, column,
                               [&] { return *read_values(in, relation, {&column, 1}); });
  }
}

void RestoredState::replay_chunk(ByteReader& in, mvcc::Relation& relation, mvcc::RowId row) {
  const auto rows = static_cast<uint32_t>(get_varint(in));
  // Blobs are read in place, so each needs an aligned copy.
  std::vector<std::string> copies(relation.columns().size());
  for (std::string& copy : copies) copy = in.get_bytes(get_varint(in));
  const std::vector<std::string_view> blobs(copies.begin(), copies.end());
  mvcc::restore_chunk(relation, storage::chunk_of(row), rows, blobs, {});
}

void RestoredState::replay_sequence(ByteReader& in) {
  const auto found = counters_.find(in.get<catalog::ObjectId>());
  const catalog::SequencePosition position{in.get<int64_t>(), in.get<uint8_t>() != 0};
  // One whose creation commits later has its position in that record.
  if (found != counters_.end()) found->second->current = found->second->logged = position;
}

const Datum* RestoredState::read_values(ByteReader& in, const mvcc::Relation& relation,
                                        mvcc::Columns columns) {
  const storage::Table& table = relation.table();
  values_.resize(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) {
    const Physical physical = table.physical(columns[i]);
    Datum& value = values_[i];
    const storage::ColumnSpec& spec = table.columns()[columns[i]];
    value.is_null = spec.dropped || (spec.nullable && in.get<uint8_t>() != 0);
    if (value.is_null) continue;
    if (physical == Physical::String) {
      value.string = String(in.get_bytes(get_varint(in)));
    } else {
      storage::load_cell(physical, in.get_bytes(width_of(physical)).data(), value);
    }
  }
  return values_.data();
}

void RestoredState::forget_dropped_relations() {
  last_relation_ = nullptr;
  std::unordered_set<uint64_t> used;
  for (const catalog::Table* table : tables()) used.insert(table->relation->id());
  if (std::erase_if(relations_, [&](const auto& entry) { return !used.contains(entry.first); }))
    transactions_.collect_garbage();
}

void RestoredState::sever_from_lost_objects(const Sever& sever) {
  const catalog::CatalogPtr built_in = catalogs_.latest();
  std::unordered_set<catalog::ObjectId> indexes;
  for (const catalog::Table* table : tables())
    for (const catalog::Index& index : table->indexes) indexes.insert(index.id);
  for (catalog::Table* table : tables()) {
    for (const catalog::ObjectId id : catalog::requirements(*table))
      if (!objects_.contains(id) && !indexes.contains(id) && !built_in->find(id)) sever(*table, id);
  }
}

std::vector<catalog::Table*> RestoredState::tables() const {
  std::vector<catalog::Table*> found;
  for (const auto& [id, object] : objects_) {
    if (object->kind == catalog::ObjectKind::Table)
      found.push_back(static_cast<catalog::Table*>(object.get()));
  }
  return found;
}

void RestoredState::publish() {
  for (catalog::Table* table : tables())
    table->statistics = std::make_shared<catalog::StatisticsHolder>();
  const catalog::CatalogPtr initial = catalogs_.latest();
  std::vector<catalog::Change> changes;
  initial->for_each([&](const catalog::Object& object) {
    if (catalog::is_persistent(object) && !objects_.contains(object.id))
      changes.push_back({initial->share(object.id), nullptr});
  });
  for (const auto& [id, object] : objects_) changes.push_back({initial->share(id), object});
  catalogs_.commit(changes);
}

}  // namespace tine::durability
