#include <algorithm>
#include <cstring>
#include <vector>

#include "memory/accounting.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/row_write.hpp"

namespace tine::mvcc {
namespace {

[[gnu::always_inline]] inline void save_value(UndoBuffer& undo, const storage::Vector& vector,
                                              uint32_t slot, BeforeImage& image) {
  Datum value;
  vector.load(slot, value);
  if (storage::is_long_string(vector.physical(), value)) [[unlikely]]
    value.string = undo.keep(value.string);
  std::memcpy(image.bytes, &value.wide, sizeof image.bytes);
  image.is_null = value.is_null;
}

[[gnu::always_inline]] inline WriteResult update_in_place(TransactionState& transaction,
                                                          Relation& relation, RowId row,
                                                          Columns columns, const Datum* values) {
  relation.table().accesses().note_row(storage::AccessPattern::Kind::PointWrite, columns);
  RowWrite write(transaction, relation, row, LockStrength::NoKeyUpdate);
  return write.perform(columns, WaitPolicy::Wait, [&](ChainLatch& latch) {
    const uint32_t slot = storage::slot_of(row);
    Version& version = write.make_version(StepKind::Update, columns.size() * sizeof(BeforeImage));
    version.image_count = columns.size();
    for (size_t i = 0; i < columns.size(); ++i) {
      version.images()[i].column = columns[i];
      save_value(transaction.undo, write.chunk().vector(columns[i]), slot, version.images()[i]);
    }
    write.link(latch, version);
    for (size_t i = 0; i < columns.size(); ++i)
      write.chunk().vector(columns[i]).overwrite(slot, values[i]);
  });
}

/// Gives `row` a new id and the values of a whole row, in which no unique key has changed.
WriteResult move_row(TransactionState& transaction, Relation& relation, RowId& row,
                     const Datum* values, ColumnMask changed) {
  RowWrite write(transaction, relation, row, LockStrength::NoKeyUpdate);
  Version* departure = nullptr;
  const WriteResult result = write.perform({}, WaitPolicy::Wait, [&](ChainLatch& latch) {
    departure = &write.make_version(StepKind::Delete, sizeof(Move*));
    departure->is_move = true;
    departure->move() =
        new (transaction.undo.allocate(sizeof(Move))) Move{.source = row, .changed = changed};
    write.link(latch, *departure);
    write.chunk().set_deleted(storage::slot_of(row), true);
  });
  if (departure) row = complete_move(transaction, *departure, values);
  return result;
}

bool same_representation(Physical physical, const Datum& a, const Datum& b) {
  if (a.is_null || b.is_null) return a.is_null == b.is_null;
  if (physical == Physical::String) return a.string == b.string;
  return std::memcmp(&a.wide, &b.wide, width_of(physical)) == 0;
}

bool has_long_string(const storage::Table& table, Columns columns, const Datum* values) {
  for (size_t i = 0; i < columns.size(); ++i)
    if (storage::is_long_string(table.physical(columns[i]), values[i])) return true;
  return false;
}

/// An update that names a key column, or that must leave a cold or overcrowded chunk.
WriteResult update_or_move(Transaction& transaction, Relation& relation, RowId& row,
                           Columns columns, const Datum* values, bool must_move) {
  const storage::Table& table = relation.table();
  transaction.state().prepare_write();
  std::vector<Datum> whole(table.columns().size());
  // The statement has changed the row already, which remove() reports without doing anything.
  if (!relation.read(transaction.view(), row, table.all_columns(), whole.data()))
    return relation.remove(transaction, row);

  std::vector<ColumnId> other_columns;
  std::vector<Datum> other_values;
  std::vector<ColumnId> changed_keys;
  for (size_t i = 0; i < columns.size(); ++i) {
    const ColumnId column = columns[i];
    if (!relation.state().index_list().is_key[column]) {
      other_columns.push_back(column);
      other_values.push_back(values[i]);
    } else if (!same_representation(table.physical(column), whole[column], values[i])) {
      changed_keys.push_back(column);
    }
    whole[column] = values[i];
  }
  if (!must_move && changed_keys.empty())
    return update_in_place(transaction.state(), relation, row, other_columns, other_values.data());
  if (relation.strength_of_update(changed_keys) == LockStrength::NoKeyUpdate) {
    return move_row(transaction.state(), relation, row, whole.data(),
                    column_mask(other_columns) | column_mask(changed_keys));
  }
  const WriteResult result = relation.remove(transaction, row);
  if (result == WriteResult::Done) row = relation.insert(transaction, whole.data());
  return result;
}

}  // namespace

WriteResult Relation::update(Transaction& transaction, RowId row, Columns columns,
                             const Datum* values, RowId* new_row) {
  state_->check_not_null(columns, values);
  const uint8_t* const is_key = state_->index_list().is_key.data();
  const bool names_key =
      std::ranges::any_of(columns, [&](ColumnId column) { return is_key[column]; });
  storage::Chunk& chunk = *table_->chunk(storage::chunk_of(row));
  const bool leaves_chunk = moves_out_rows(chunk, 1) ||
                            (has_long_string(*table_, columns, values) && chunk.is_overcrowded());
  if (leaves_chunk) ++chunk.use().relocations;
  const WriteResult result =
      names_key || leaves_chunk
          ? update_or_move(transaction, *this, row, columns, values, leaves_chunk)
          : update_in_place(transaction.state(), *this, row, columns, values);
  if (new_row) *new_row = row;
  return result;
}

WriteResult Relation::remove(Transaction& transaction, RowId row) {
  // Deleting is how a database at its memory limit gets room again.
  const MemoryReserve reserve;
  RowWrite write(transaction.state(), *this, row, LockStrength::Update);
  return write.perform({}, WaitPolicy::Wait, [&](ChainLatch& latch) {
    write.link(latch, write.make_version(StepKind::Delete));
    write.chunk().set_deleted(storage::slot_of(row), true);
  });
}

LockStrength Relation::strength_of_update(Columns columns) const {
  const bool names_unique_key =
      std::ranges::any_of(state_->index_list().indexes, [&](const std::shared_ptr<Index>& index) {
        return index->unique() &&
               std::ranges::find_first_of(columns, index->columns()) != columns.end();
      });
  return names_unique_key ? LockStrength::Update : LockStrength::NoKeyUpdate;
}

}  // namespace tine::mvcc
