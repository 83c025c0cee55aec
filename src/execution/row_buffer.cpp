#include "execution/row_buffer.hpp"

#include <algorithm>
#include <tuple>

namespace tine::execution {

void RowBuffer::reset(std::span<const NamedType> columns) {
  clear_and_trim(rows_);
  memory_.reset();
  width_ = columns.size();
  longest_row_ = 0;
  string_columns_.clear();
  for (uint32_t i = 0; i < columns.size(); ++i) {
    if (columns[i].type.physical() == Physical::String) string_columns_.push_back(i);
  }
}

void RowBuffer::add_row(Row row) {
  const std::span<Datum> copy = memory_.allocate_array<Datum>(width_);
  std::copy_n(row.begin(), width_, copy.begin());
  size_t length = 0;
  for (const uint32_t i : string_columns_) {
    if (copy[i].is_null || copy[i].string.is_inline()) continue;
    const std::string_view text = row[i].string.view();
    char* bytes = memory_.allocate(text.size());
    std::ranges::copy(text, bytes);
    copy[i].string = String({bytes, text.size()});
    length += text.size();
  }
  rows_.push_back(copy.data());
  longest_row_ = std::max(longest_row_, length);
}

void RowBuffer::require_room_to_send() const {
  // A buffer that grows holds its old bytes twice for a moment.
  std::ignore = MemoryCharge(2 * longest_row_);
}

}  // namespace tine::execution
