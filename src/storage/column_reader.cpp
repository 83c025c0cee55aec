#include "storage/column_reader.hpp"

#include <cstring>

namespace tine::storage {
namespace {

alignas(64) constexpr uint8_t kNoNulls[kBlockRows] = {};

}  // namespace

void ColumnReader::seek(const Vector& vector, uint32_t begin, uint32_t count) {
  vector_ = &vector;
  begin_ = begin;
  count_ = count;
  if (vector.is_frozen()) {
    nulls_ = vector.frozen().nulls(begin);
    data_.base = nullptr;
  } else {
    nulls_ = vector.nulls() ? vector.nulls() + begin : nullptr;
    data_.base = vector.cell(begin);
    data_.stride = vector.stride();
  }
  data_.nulls = nulls_ ? nulls_ : kNoNulls;
}

void ColumnReader::detach() {
  if (vector_->is_frozen() || data_.base == buffer_) return;
  vector_->copy_cells(begin_, count_, buffer_);
  data_.base = buffer_;
  data_.stride = width_of(physical_);
  if (!nulls_) return;
  std::memcpy(null_buffer(), nulls_, count_);
  data_.nulls = nulls_ = null_buffer();
}

void ColumnReader::patch(uint32_t position, const Datum& value) {
  if (vector_->is_frozen()) return;
  detach();
  store_cell(data_.stride, buffer_ + position * data_.stride, value);
  if (nulls_) null_buffer()[position] = value.is_null;
}

ColumnData ColumnReader::extremes() {
  const FrozenVector& frozen = vector_->frozen();
  const CodeSummary codes = frozen.summary(begin_);
  const uint32_t width = width_of(physical_);
  Datum value;
  frozen.load_code(codes.low, value);
  store_cell(width, buffer_, value);
  frozen.load_code(codes.high, value);
  store_cell(width, buffer_ + width, value);
  return {buffer_, kNoNulls, width};
}

const char* ColumnReader::dense_cells() {
  if (vector_->is_frozen()) return vector_->frozen().cells(begin_);
  if (data_.stride != width_of(physical_)) detach();
  return data_.base;
}

}  // namespace tine::storage
