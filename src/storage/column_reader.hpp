#pragma once

#include <cstdint>
#include <span>

#include "storage/scan_spec.hpp"
#include "storage/vector.hpp"

namespace tine::storage {

/// A scan's window on one block of one column.
class ColumnReader {
 public:
  static constexpr size_t buffer_size(Physical physical) {
    return size_t{kBlockRows} * (width_of(physical) + 1) + 64;
  }

  ColumnReader(ColumnId column, Physical physical) : column_(column), physical_(physical) {}
  void set_buffer(char* buffer) { buffer_ = buffer; }

  ColumnId column() const { return column_; }
  const Vector& vector() const { return *vector_; }
  uint32_t begin() const { return begin_; }
  uint32_t count() const { return count_; }

  /// Moves to a block, and reads it in place.
  void seek(const Vector& vector, uint32_t begin, uint32_t count);
  /// Goes over to a copy of a hot vector's block, which writers cannot disturb.
  void detach();
  /// Puts an older value into that copy. Frozen vectors hold none that any reader must not see.
  void patch(uint32_t position, const Datum& value);

  /// Null if the block has no NULLs.
  const uint8_t* nulls() const { return nulls_; }
  /// Cells end to end, of a hot vector or of a plain frozen one that holds no strings.
  const char* dense_cells();
  /// A NULL has the code of the value before it, so the block must not start with one.
  bool knows_extremes() const {
    return vector_->is_frozen() && vector_->frozen().header().coding != Coding::Plain &&
           !(nulls_ && nulls_[0]);
  }
  /// The least and the greatest value of all the block's rows, at the positions 0 and 1.
  ColumnData extremes();

  /// The values at `positions`, which must be among those of any earlier call for this block.
  const ColumnData& values(std::span<const uint16_t> positions) {
    if (!data_.base) vector_->frozen().unpack(begin_, count_, positions, buffer_, data_);
    return data_;
  }

 private:
  uint8_t* null_buffer() const {
    return reinterpret_cast<uint8_t*>(buffer_) + size_t{kBlockRows} * width_of(physical_);
  }

  ColumnId column_;
  Physical physical_;
  char* buffer_ = nullptr;
  const Vector* vector_ = nullptr;
  uint32_t begin_ = 0;
  uint32_t count_ = 0;
  const uint8_t* nulls_ = nullptr;
  ColumnData data_;  ///< No base until a frozen block is unpacked.
};

}  // namespace tine::storage
