#include "catalog/sample.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "types/compare.hpp"

namespace tine::catalog {
namespace {

constexpr size_t kLongestSampledString = 256;

/// Bounds what a sample holds on to. Only text and bytes keep some meaning when cut.
Datum shortened_copy(Type type, std::string_view bytes, Scratch& memory) {
  if (bytes.size() > kLongestSampledString) {
    if (!type.is_text() && type.id != TypeId::Bytea) return Datum::null();
    size_t size = kLongestSampledString;
    while (size > 0 && (bytes[size] & 0xC0) == 0x80) --size;  // Not inside a character.
    bytes = bytes.substr(0, size);
  }
  char* copy = memory.allocate(bytes.size());
  std::ranges::copy(bytes, copy);
  return Datum::of_string({copy, bytes.size()});
}

}  // namespace

Sample::Sample(std::span<const Type> types, size_t expected_rows)
    : types_(types), expected_rows_(expected_rows) {}

void Sample::add(Row row) {
  if (size_ == stride_) grow();
  for (size_t i = 0; i < types_.size(); ++i) {
    const bool borrows =
        !row[i].is_null && types_[i].physical() == Physical::String && !row[i].string.is_inline();
    cells_[i * stride_ + size_] =
        borrows ? shortened_copy(types_[i], row[i].string.view(), strings_) : row[i];
  }
  ++size_;
}

void Sample::shuffle() {
  std::vector<uint32_t> partners(size_);
  for (uint32_t row = 0; row < size_; ++row)
    partners[row] = hash(Physical::Int64, Datum::of_int(row + 1)) % (row + 1);
  for (size_t i = 0; i < types_.size(); ++i) {
    Datum* const cells = cells_ + i * stride_;
    for (uint32_t row = 0; row < size_; ++row) std::swap(cells[row], cells[partners[row]]);
  }
}

void Sample::grow() {
  // With a round stride, the values of a row would all fall into the same sets of the cache.
  constexpr size_t kSkew = 3;
  const size_t stride = std::max(expected_rows_, 2 * size_) + kSkew;
  Datum* const cells = cell_memory_.allocate_array<Datum>(types_.size() * stride).data();
  for (size_t i = 0; i < types_.size(); ++i) std::ranges::copy(column(i), cells + i * stride);
  cells_ = cells;
  stride_ = stride;
}

}  // namespace tine::catalog
