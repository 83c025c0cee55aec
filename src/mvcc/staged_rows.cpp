#include "mvcc/staged_rows.hpp"

#include <cstring>
#include <utility>

#include "mvcc/relation_state.hpp"
#include "storage/cell.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {
namespace {

/// Most inserts end within the first piece.
constexpr uint32_t kRowsOfFirstPiece = 64;
/// A chunk ends with the slice that brings its strings to the limit, so this bounds the excess.
constexpr size_t kPiecesPerChunkOfStrings = 8;

}  // namespace

StagedRows::StagedRows(const Relation& relation, uint32_t capacity) {
  const std::span<const ColumnSpec> specs = relation.columns();
  const auto bytes_of = [&](const ColumnSpec& spec) {
    return spec.dropped ? 0 : size_t{capacity} * (width_of(spec.type.physical()) + 1) + kPadding;
  };
  size_t bytes = kPadding;
  for (const ColumnSpec& spec : specs) bytes += bytes_of(spec);
  memory_ = Block(Placement::Query, bytes);

  char* next = memory_.data();
  columns_.reserve(specs.size());
  for (const ColumnSpec& spec : specs) {
    Column& column = columns_.emplace_back(Column{.physical = spec.type.physical()});
    if (spec.dropped) continue;
    column.width = width_of(column.physical);
    column.cells = std::exchange(next, next + bytes_of(spec));
    column.nulls = reinterpret_cast<uint8_t*>(column.cells) + size_t{capacity} * column.width;
    column.refuses_null = relation.state().not_null[columns_.size() - 1] != 0;
    if (column.physical == Physical::String)
      string_cells_.push_back(reinterpret_cast<String*>(column.cells));
  }
}

storage::ColumnCells StagedRows::cells(storage::ColumnId id, uint32_t begin, uint32_t end) const {
  const Column& column = columns_[id];
  return {column.physical, end - begin, column.cells + size_t{begin} * column.width,
          column.nulls + begin};
}

void StagedRows::load(uint32_t slot, storage::Columns columns, Datum* row) const {
  for (const storage::ColumnId id : columns) {
    const Column& column = columns_[id];
    row[id].is_null = column.cells == nullptr || column.nulls[slot] != 0;
    if (column.cells)
      storage::load_cell(column.physical, column.cells + size_t{slot} * column.width, row[id]);
  }
}

RowStager::RowStager(const Relation& relation)
    : relation_(relation),
      most_string_bytes_(storage::most_chunk_string_bytes() / kPiecesPerChunkOfStrings) {}

bool RowStager::add(const Datum* row) {
  if (!rows_) [[unlikely]]
    renew();
  const size_t slot = staging_.end;
  const Datum* value = row;
  for (const StagedRows::Column& column : rows_->columns_) {
    const Datum& datum = *value++;
    if (column.cells == nullptr) continue;
    if (datum.is_null && column.refuses_null) [[unlikely]]
      relation_.state().check_not_null(relation_.table().all_columns(), row);
    storage::store_cell(column.width, column.cells + slot * column.width, datum);
    column.nulls[slot] = datum.is_null;
  }
  return complete_row();
}

bool RowStager::complete_row() {
  for (String* const cells : rows_->string_cells_) {
    String& string = cells[staging_.end];
    if (string.is_inline()) continue;
    char* const copy = rows_->strings_.allocate(string.size());
    std::memcpy(copy, string.data(), string.size());
    string.refer_to(copy);
    string_bytes_ += string.size();
  }
  ++staging_.end;
  return is_full();
}

StagedSlice RowStager::cut() {
  const size_t bytes = string_bytes_ - std::exchange(string_bytes_cut_, string_bytes_);
  const auto end = static_cast<uint32_t>(staging_.end);
  StagedSlice slice{rows_, std::exchange(begin_, end), end, bytes};
  // A piece with a huge string in it must go as soon as that has been stored.
  if (is_full()) {
    rows_.reset();
    staging_.room = 0;
  }
  return slice;
}

void RowStager::renew() {
  const uint32_t capacity = capacity_ == 0 ? kRowsOfFirstPiece : kRowsOfPiece;
  rows_ = std::make_shared<StagedRows>(relation_, capacity);
  capacity_ = capacity;
  begin_ = 0;
  staging_ = {.values = rows_->memory_.data(), .room = capacity == kRowsOfPiece ? capacity - 1 : 0};
  string_bytes_ = string_bytes_cut_ = 0;
}

}  // namespace tine::mvcc
