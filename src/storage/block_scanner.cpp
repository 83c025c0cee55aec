#include "storage/block_scanner.hpp"

#include <algorithm>

namespace tine::storage {
namespace {

bool has_all_rows(const BlockMask& mask) {
  return std::ranges::all_of(mask, [](uint64_t word) { return word == UINT64_MAX; });
}

}  // namespace

void BlockScanner::open(const Table& table, const ScanSpec& spec) {
  spec_ = spec;
  readers_.clear();
  reader_index_.assign(table.columns().size(), kUnread);
  if (filters_.size() < spec.restriction_count) filters_.resize(spec.restriction_count);
  for (uint32_t i = 0; i < spec.restriction_count; ++i) {
    const Restriction& restriction = spec.restrictions[i];
    add_reader(table, restriction.column);
    filters_[i].reset(restriction, table.physical(restriction.column));
  }
  for (const ColumnId column : Columns(spec.columns, spec.column_count)) add_reader(table, column);
  columns_.resize(spec.column_count);

  size_t size = 0;
  for (const ColumnReader& reader : readers_)
    size += ColumnReader::buffer_size(table.physical(reader.column()));
  if (size > buffers_.size()) buffers_ = Block(Placement::Query, size);
  char* buffer = buffers_.data();
  for (ColumnReader& reader : readers_) {
    reader.set_buffer(buffer);
    buffer += ColumnReader::buffer_size(table.physical(reader.column()));
  }
}

void BlockScanner::add_reader(const Table& table, ColumnId column) {
  if (reader_index_[column] != kUnread) return;
  reader_index_[column] = readers_.size();
  readers_.emplace_back(column, table.physical(column));
}

bool BlockScanner::seek(const Chunk& chunk, uint32_t begin, uint32_t count) {
  for (ColumnReader& reader : readers_) reader.seek(chunk.vector(reader.column()), begin, count);
  for (uint32_t i = 0; i < spec_.restriction_count; ++i) {
    filters_[i].bind(reader_of(spec_.restrictions[i].column)->vector());
    if (filters_[i].rules_out(begin)) return false;
  }
  batch_.base_row = row_id(chunk.number(), begin);
  rows_ = count;
  return true;
}

/// Both bounds of a column are judged together: after one that cuts much, one that cuts little of
/// the block may cut most of the rest.
bool BlockScanner::is_worth_testing(const Restriction& restriction, const BlockMask& mask) {
  if (!restriction.is_optional) return true;
  // A join's filter takes half as long for each row if the block is left whole.
  const uint32_t divisor = has_all_rows(mask) ? 4 : 8;
  const uint32_t begin = reader_of(restriction.column)->begin();
  for (uint32_t i = 0; i < spec_.restriction_count; ++i) {
    const Restriction& bound = spec_.restrictions[i];
    if (bound.is_optional && bound.column == restriction.column &&
        !filters_[i].cuts_only_ends(begin, divisor))
      return true;
  }
  return false;
}

uint32_t BlockScanner::apply_restrictions(BlockMask& mask) {
  for (uint32_t i = 0; i < spec_.restriction_count; ++i) {
    ColumnReader& reader = *reader_of(spec_.restrictions[i].column);
    filters_[i].narrow_by_nulls(reader, mask);
    if (is_worth_testing(spec_.restrictions[i], mask)) filters_[i].narrow(reader, mask);
    uint64_t any = 0;
    for (const uint64_t word : mask) any |= word;
    if (any == 0) return 0;
  }
  uint32_t count = has_all_rows(mask) && batch_.stands_for == kBlockRows
                       ? kBlockRows
                       : list_positions(mask, positions_);
  batch_.stands_for = 0;
  for (uint32_t i = 0; i < spec_.restriction_count && count > 0; ++i)
    count = filters_[i].narrow(*reader_of(spec_.restrictions[i].column), positions_, count);
  return count;
}

bool BlockScanner::read_extremes() {
  const Columns columns(spec_.columns, spec_.column_count);
  if (!std::ranges::all_of(columns,
                           [&](ColumnId column) { return reader_of(column)->knows_extremes(); }))
    return false;
  for (size_t output = 0; output < columns.size(); ++output)
    columns_[output] = reader_of(columns[output])->extremes();
  return true;
}

const Batch* BlockScanner::select(BlockMask& mask) {
  uint32_t count = apply_restrictions(mask);
  const auto unpack = [&](uint32_t output) {
    columns_[output] = reader_of(spec_.columns[output])->values({positions_, count});
  };
  for (const BatchFilter& filter : std::span(spec_.filters, spec_.filter_count)) {
    if (count == 0) break;
    for (const uint16_t input : std::span(filter.inputs, filter.input_count)) unpack(input);
    count = filter.narrow(filter.context, columns_.data(), positions_, count);
  }
  if (count == 0) return nullptr;
  const bool summarized = spec_.extremes_suffice && count == rows_ && count > 2 && read_extremes();
  for (uint32_t output = 0; output < spec_.column_count && !summarized; ++output) unpack(output);
  batch_.positions = positions_;
  batch_.columns = columns_.data();
  batch_.count = summarized ? 2 : count;
  batch_.stands_for = count;
  return &batch_;
}

}  // namespace tine::storage
