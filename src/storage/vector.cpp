#include "storage/vector.hpp"

#include <algorithm>

#include "memory/mapping.hpp"
#include "storage/encoder.hpp"

namespace tine::storage {

std::vector<std::unique_ptr<Vector>> Vector::make_hot(std::span<const ColumnSpec> columns,
                                                      Columns group, uint32_t capacity,
                                                      Placement placement, int node) {
  const size_t rows = round_up(capacity, 64);
  uint32_t stride = 0;
  size_t nullable = 0;
  for (const ColumnId column : group) {
    stride += width_of(columns[column].type.physical());
    nullable += columns[column].nullable;
  }
  // The odd cache line keeps the same row of neighbouring vectors out of the same cache set.
  const size_t stagger = placement == Placement::Paged ? 0 : 64;
  const auto memory =
      std::make_shared<const Block>(placement, rows * (stride + nullable) + stagger, node);

  std::vector<std::unique_ptr<Vector>> vectors;
  char* cells = memory->data();
  auto* nulls = memory->as<uint8_t>() + rows * stride;
  for (const ColumnId column : group) {
    Vector& vector = *vectors.emplace_back(std::make_unique<Vector>());
    vector.physical_ = columns[column].type.physical();
    vector.width_ = width_of(vector.physical_);
    vector.cells_ = std::exchange(cells, cells + vector.width_);
    vector.stride_ = stride;
    vector.memory_ = memory;
    vector.bytes_ = rows * (vector.width_ + columns[column].nullable);
    if (columns[column].nullable) vector.nulls_ = std::exchange(nulls, nulls + rows);
    if (vector.physical_ == Physical::String)
      vector.heap_ = std::make_unique<StringHeap>(placement, node);
  }
  return vectors;
}

std::unique_ptr<Vector> Vector::wrap(const FrozenVector& frozen,
                                     std::shared_ptr<const Block> memory) {
  auto vector = std::make_unique<Vector>();
  vector->memory_ = std::move(memory);
  vector->frozen_ = frozen;
  vector->physical_ = frozen.header().physical;
  vector->width_ = width_of(vector->physical_);
  vector->sealed_ = true;
  return vector;
}

std::unique_ptr<Vector> Vector::make_frozen(std::string_view blob, int node, SharedParts parts) {
  const auto memory = std::make_shared<const Block>(Block::frozen_copy_of(blob, node));
  std::unique_ptr<Vector> vector = wrap(FrozenVector(memory->data()), memory);
  vector->shared_parts_ = std::move(parts);
  vector->bytes_ = blob.size();
  return vector;
}

std::unique_ptr<Vector> Vector::make_constant(Physical physical, const Datum& value) {
  std::shared_ptr<const Block> memory;
  if (!value.is_null) {
    Encoder encoder;
    const std::string_view blob = encoder.encode_constant(physical, value);
    // Not frozen memory, where a blob that is never moved would keep a whole huge page.
    memory = std::make_shared<const Block>(Placement::Paged, blob.size());
    blob.copy(memory->data(), blob.size());
  }
  std::unique_ptr<Vector> vector =
      wrap(memory ? FrozenVector(memory->data()) : FrozenVector::all_null(physical), memory);
  vector->constant_ = true;
  return vector;
}

std::unique_ptr<Vector> Vector::make_discarded(Physical physical) {
  std::unique_ptr<Vector> vector = make_constant(physical, Datum::null());
  vector->sealed_ = false;
  return vector;
}

std::unique_ptr<Vector> Vector::duplicate() const {
  std::unique_ptr<Vector> vector = wrap(frozen_, memory_);
  vector->constant_ = true;
  return vector;
}

size_t Vector::bytes() const {
  size_t bytes = bytes_ + (heap_ ? heap_->bytes() : 0);
  for (const auto& part : shared_parts_) bytes += part->size() / part.use_count();
  return bytes;
}

size_t Vector::string_bytes() const {
  if (physical_ != Physical::String) return 0;
  if (!heap_) return bytes_;
  const size_t all = heap_->bytes();
  return all - std::min(all, heap_->garbage_bytes());
}

void Vector::note_written(uint32_t begin, uint32_t count) const {
  if (count == 0) return;
  WriteCards::mark_range(cell(begin), size_t{count - 1} * stride_ + width_);
  if (nulls_) WriteCards::mark_range(nulls_ + begin, count);
}

void Vector::copy_cells(uint32_t begin, uint32_t count, char* out) const {
  const char* const from = cell(begin);
  if (stride_ == width_) {
    std::memcpy(out, from, size_t{count} * width_);
    return;
  }
  with_cell_type(width_, [&, stride = size_t{stride_}]<class Cell>(Cell) {
    for (size_t i = 0; i < count; ++i)
      store_unaligned(out + i * sizeof(Cell), load_unaligned<Cell>(from + i * stride));
  });
}

}  // namespace tine::storage
