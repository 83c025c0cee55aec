#include "mvcc/batch_writer.hpp"

#include <algorithm>
#include <cstring>
#include <optional>

#include "memory/accounting.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/row_write.hpp"
#include "storage/reorganise.hpp"

namespace tine::mvcc {
namespace {

using storage::BlockMask;
using storage::kBlockRows;

/// Smaller batches would make a block's chain long, and every reader of the block walks it.
constexpr uint32_t kFewestBatchRows = 8;
/// Bounds the memory of what is held back, and how far a batch can overfill a chunk.
constexpr size_t kMostHeldStringBytes = size_t{256} << 10;

/// Copies the cells of `rows`, `count` of them, end to end.
void gather_cells(const char* cells, size_t stride, uint32_t width, const BlockMask& rows,
                  uint32_t count, char* out) {
  if (count == kBlockRows && stride == width) {
    std::memcpy(out, cells, size_t{count} * width);
    return;
  }
  storage::with_cell_type(width, [&]<class Cell>(Cell) {
    storage::for_each_bit(rows, [&](uint32_t position) {
      std::memcpy(out, cells + position * stride, sizeof(Cell));
      out += sizeof(Cell);
    });
  });
}

/// Copies the cells of `rows` to the same positions among cells that lie `stride` apart.
void overwrite_cells(const char* cells, uint32_t width, const BlockMask& rows, uint32_t count,
                     char* out, size_t stride) {
  if (count == kBlockRows && stride == width) {
    std::memcpy(out, cells, size_t{count} * width);
    return;
  }
  storage::with_cell_type(width, [&]<class Cell>(Cell) {
    storage::for_each_bit(rows, [&](uint32_t position) {
      std::memcpy(out + position * stride, cells + position * sizeof(Cell), sizeof(Cell));
    });
  });
}

ColumnImages save_column_images(UndoBuffer& undo, const storage::Vector& vector, ColumnId column,
                                uint32_t begin, const BlockMask& rows, uint32_t count) {
  const uint32_t width = width_of(vector.physical());
  char* const cells = undo.allocate(size_t{count} * width);
  gather_cells(vector.cell(begin), vector.stride(), width, rows, count, cells);
  if (vector.physical() == Physical::String) {
    for (String& string : std::span(reinterpret_cast<String*>(cells), count))
      if (!string.is_inline()) string = undo.keep(string);
  }
  ColumnImages images{cells, nullptr, column, vector.physical()};
  if (!vector.nulls()) return images;
  char nulls[kBlockRows];
  gather_cells(reinterpret_cast<const char*>(vector.nulls() + begin), 1, 1, rows, count, nulls);
  if (std::memchr(nulls, 1, count))
    images.nulls = static_cast<uint8_t*>(std::memcpy(undo.allocate(count), nulls, count));
  return images;
}

/// Before `rows` get the cells of `strings`: moves the bytes of the long ones to the vector's heap,
/// and tells that of those which are about to be overwritten.
void replace_long_strings(storage::Vector& vector, uint32_t begin, const BlockMask& rows,
                          String* strings) {
  size_t overwritten = 0;
  storage::for_each_bit(rows, [&](uint32_t position) {
    const auto old = storage::load_unaligned<String>(vector.cell(begin + position));
    overwritten += old.is_inline() ? 0 : old.size();
    String& string = strings[position];
    if (!string.is_inline()) string = String(vector.heap()->add(string.view()));
  });
  vector.heap()->discard(overwritten);
}

}  // namespace

BatchWriter::BatchWriter(Relation& relation, Transaction& transaction, Columns columns)
    : relation_(relation),
      transaction_(transaction),
      state_(transaction.state()),
      columns_(columns),
      row_values_(columns.size()) {
  size_t row_bytes = 0;
  for (const ColumnId column : columns) {
    one_by_one_ |= relation.state().index_list().is_key[column] != 0;
    row_bytes += width_of(relation.table().physical(column)) + 1;
  }
  one_by_one_ |= memory_is_tight(row_bytes * kBlockRows);
  if (columns.empty() || one_by_one_) return;
  memory_ = Block(Placement::Query, row_bytes * kBlockRows);
  char* next = staging_.values = memory_.data();
  for (const ColumnId column : columns) {
    const Physical physical = relation.table().physical(column);
    const uint32_t width = width_of(physical);
    char* const nulls = next + size_t{width} * kBlockRows;
    new_values_.push_back({physical, width, next, reinterpret_cast<uint8_t*>(nulls)});
    next = nulls + kBlockRows;
  }
}

WriteResult BatchWriter::update(RowId row, const Datum* values) {
  if (one_by_one_) return relation_.update(transaction_, row, columns_, values);
  if (hold_back(row) != WriteResult::Done) return WriteResult::AlreadyChanged;
  const size_t position = row - first_;
  const Datum* value = values;
  for (const NewValues& column : new_values_) {
    char* const cell = column.cells + position * column.width;
    storage::store_cell(column.width, cell, *value);
    column.nulls[position] = value->is_null;
    if (value->is_null) [[unlikely]]
      relation_.state().check_not_null(columns_.subspan(value - values, 1), value);
    if (storage::is_long_string(column.physical, *value++))
      keep_string(*reinterpret_cast<String*>(cell));
  }
  if (string_bytes_ > kMostHeldStringBytes) [[unlikely]]
    finish();
  return WriteResult::Done;
}

uint32_t BatchWriter::remove_all(RowId first, std::span<const uint16_t> positions) {
  seek(first);
  if (positions.size() == kBlockRows && !may_be_written_) {
    staging_.rows.fill(~uint64_t{0});
    return kBlockRows;
  }
  uint32_t removed = 0;
  for (const uint16_t position : positions)
    removed += remove(first + position) == WriteResult::Done;
  return removed;
}

void BatchWriter::keep_string(String& string) {
  const std::string_view text = string.view();
  char* const copy = strings_.allocate(text.size());
  string_bytes_ += text.size();
  string = String({copy, text.copy(copy, text.size())});
}

void BatchWriter::seek(RowId row) {
  finish();
  state_.prepare_write();
  chunk_ = relation_.table().chunk(storage::chunk_of(row));
  first_ = row / kBlockRows * kBlockRows;
  const storage::BlockVersions& block = chunk_->versions(storage::slot_of(row));
  may_be_written_ = anchors_in_use(block) != nullptr;
  for (const Version* batch = version_at(block.batches); batch && !may_be_written_;
       batch = batch->older.load())
    may_be_written_ = batch->owner == state_.writes && !batch->visible_in(state_.view);
  if (!may_be_written_) staging_.first = first_;
}

bool BatchWriter::is_written(RowId row) const {
  return written_by_statement(*chunk_, storage::slot_of(row), state_.view);
}

void BatchWriter::finish() {
  if (!chunk_) return;
  // Deleting is how a database at its memory limit gets room again.
  std::optional<MemoryReserve> reserve;
  if (columns_.empty()) reserve.emplace();
  if (is_worth_a_batch()) {
    if (columns_.empty()) chunk_->prepare_deletion();
    while (!try_write_batch()) storage::make_writable(relation_.table(), *chunk_, columns_);
  }
  storage::for_each_bit(staging_.rows, [&](uint32_t position) { write_row(position); });
  staging_.rows = {};
  staging_.first = Staging::kNoBlock;
  chunk_ = nullptr;
  if (std::exchange(string_bytes_, 0) > 0) strings_.reset();
}

bool BatchWriter::is_worth_a_batch() const {
  const uint32_t count = storage::count_bits(staging_.rows);
  if (!columns_.empty() &&
      (moves_out_rows(*chunk_, count) || (string_bytes_ > 0 && chunk_->is_overcrowded())))
    return false;
  // In a block that has no anchors, a first batch saves making them.
  const storage::BlockVersions& block = chunk_->versions(storage::slot_of(first_));
  return count >= kFewestBatchRows || (!block.anchors.load() && block.batches.load() == 0);
}

/// Writes the rows that are free, and leaves the others. Returns false if a vector is sealed.
bool BatchWriter::try_write_batch() {
  const ForkGate::Pass pass;
  if (std::ranges::any_of(columns_, [&](ColumnId each) { return chunk_->vector(each).sealed(); }))
    return false;
  const uint32_t begin = storage::slot_of(first_);
  storage::BlockVersions& block = chunk_->versions(begin);
  ChainLatch latch(block);
  const BlockMask rows = free_rows(latch.newest());
  const uint32_t count = storage::count_bits(rows);
  if (count == 0) return true;

  const bool deletes = columns_.empty();
  Version& batch =
      state_.make_version(deletes ? StepKind::Delete : StepKind::Update, &relation_, first_,
                          sizeof(BlockMask) + columns_.size() * sizeof(ColumnImages));
  batch.is_batch = true;
  batch.strength = deletes ? LockStrength::Update : LockStrength::NoKeyUpdate;
  batch.rows() = rows;
  save_values(batch, count);
  latch.link(batch);
  state_.add_step(batch);
  // Both of those have counted one row.
  state_.write_count += count - 1;
  block.writes += count - 1;
  if (deletes) {
    chunk_->delete_rows(begin, rows);
    state_.writes->batched_index_entries += count * relation_.state().index_list().indexes.size();
  } else {
    write_values(rows, count);
  }
  storage::remove_bits(staging_.rows, rows);
  return true;
}

/// Of the rows held back, those that nobody else holds, has changed since the snapshot or is about
/// to write. It needs the latch of the block's batches.
BlockMask BatchWriter::free_rows(const Version* batches) const {
  const uint32_t begin = storage::slot_of(first_);
  BlockMask rows = staging_.rows;
  // A writer of one row latches its anchor, and then waits for the latch that is held here. So it
  // is either seen now, or sees the new batch.
  if (const storage::Anchor* const anchors = chunk_->versions(begin).anchors.load()) {
    storage::for_each_bit(staging_.rows, [&](uint32_t position) {
      if (anchors[position].load() != 0) storage::clear_bit(rows, position);
    });
  }
  for (const Version* batch = batches; batch; batch = batch->older.load()) {
    const bool is_own_lock = batch->owner == state_.writes && batch->kind == StepKind::Lock;
    if (!is_own_lock && !batch->visible_in(state_.view)) storage::remove_bits(rows, batch->rows());
  }
  if (is_hidden(*chunk_, state_.view)) return {};
  BlockMask live;
  chunk_->mask_live_rows(begin, std::min(kBlockRows, chunk_->size() - begin), live);
  for (size_t word = 0; word < rows.size(); ++word) rows[word] &= live[word];
  if (columns_.empty()) state_.key_shares.remove_those_of_others(relation_.id(), first_, rows);
  return rows;
}

void BatchWriter::save_values(Version& batch, uint32_t count) {
  batch.image_count = columns_.size();
  for (size_t i = 0; i < columns_.size(); ++i) {
    batch.column_images()[i] =
        save_column_images(state_.undo, chunk_->vector(columns_[i]), columns_[i],
                           storage::slot_of(first_), batch.rows(), count);
  }
}

void BatchWriter::write_values(const BlockMask& rows, uint32_t count) {
  const uint32_t begin = storage::slot_of(first_);
  relation_.table().accesses().note_scan(columns_, count);
  for (size_t i = 0; i < columns_.size(); ++i) {
    storage::Vector& vector = chunk_->vector(columns_[i]);
    const NewValues& values = new_values_[i];
    if (vector.heap()) {
      replace_long_strings(vector, begin, rows, reinterpret_cast<String*>(values.cells));
    }
    overwrite_cells(values.cells, values.width, rows, count, vector.cell(begin), vector.stride());
    if (vector.nulls()) {
      overwrite_cells(reinterpret_cast<const char*>(values.nulls), 1, rows, count,
                      reinterpret_cast<char*>(vector.nulls() + begin), 1);
    }
    vector.note_written(begin, std::min(kBlockRows, chunk_->size() - begin));
  }
}

void BatchWriter::write_row(uint32_t position) {
  for (size_t i = 0; i < columns_.size(); ++i) row_values_[i] = new_values_[i].at(position);
  const RowId row = first_ + position;
  if (columns_.empty()) {
    relation_.remove(transaction_, row);
  } else {
    relation_.update(transaction_, row, columns_, row_values_.data());
  }
}

Datum BatchWriter::NewValues::at(uint32_t position) const {
  Datum value;
  storage::load_cell(physical, cells + size_t{position} * width, value);
  value.is_null = nulls[position] != 0;
  return value;
}

}  // namespace tine::mvcc
