#include "execution/collected_result.hpp"

#include "types/text_form.hpp"

namespace tine::execution {

void CollectedResult::begin_rows(std::span<const NamedType> described) {
  columns.assign(described.begin(), described.end());
  rows.clear();
}

void CollectedResult::add_row(Row row) {
  std::vector<Value>& values = rows.emplace_back();
  values.reserve(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) values.emplace_back(columns[i].type, row[i]);
}

std::string CollectedResult::text(size_t row, size_t column) const {
  const Value& value = rows.at(row).at(column);
  return to_text(value.type(), value.datum());
}

}  // namespace tine::execution
