#include "engine/row_buffer.hpp"

#include <algorithm>

namespace tine::engine {

void RowBuffer::reset(std::span<const NamedType> columns) {
  constexpr size_t kRowsKept = 4096;
  if (rows_.capacity() > kRowsKept) rows_ = std::vector<const Datum*>();
  rows_.clear();
  memory_.reset();
  width_ = columns.size();
  string_columns_.clear();
  for (uint32_t i = 0; i < columns.size(); ++i) {
    if (columns[i].type.physical() == Physical::String) string_columns_.push_back(i);
  }
}

void RowBuffer::add_row(Row row) {
  const std::span<Datum> copy = memory_.allocate_array<Datum>(width_);
  std::copy_n(row.begin(), width_, copy.begin());
  for (const uint32_t i : string_columns_) {
    if (copy[i].is_null || copy[i].string.is_inline()) continue;
    const std::string_view text = row[i].string.view();
    char* bytes = memory_.allocate(text.size());
    std::ranges::copy(text, bytes);
    copy[i].string = String({bytes, text.size()});
  }
  rows_.push_back(copy.data());
}

}  // namespace tine::engine
