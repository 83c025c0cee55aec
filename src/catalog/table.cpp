#include "catalog/table.hpp"

#include <algorithm>

#include "storage/cell.hpp"

namespace tine::catalog {

Value Column::initial_value() const {
  if (!initial) return Value::null(type);
  if (type.physical() == Physical::String) return {type, Datum::of_string(*initial)};
  Datum value = Datum::of_wide(0);
  storage::load_cell(type.physical(), initial->data(), value);
  return {type, value};
}

void Column::set_initial_value(const Datum& value) {
  if (value.is_null) {
    initial.reset();
  } else if (type.physical() == Physical::String) {
    initial = value.string.view();
  } else {
    initial.emplace(reinterpret_cast<const char*>(&value.wide), width_of(type.physical()));
  }
}

std::optional<uint32_t> Table::find_column(std::string_view column) const {
  for (uint32_t position = 0; position < columns.size(); ++position) {
    if (columns[position].name == column && !columns[position].dropped) return position;
  }
  return std::nullopt;
}

std::vector<uint32_t> Table::live_columns() const {
  std::vector<uint32_t> positions;
  for (uint32_t position = 0; position < columns.size(); ++position) {
    if (!columns[position].dropped) positions.push_back(position);
  }
  return positions;
}

const Index* Table::find_index(ObjectId index) const {
  const auto found = std::ranges::find(indexes, index, &Index::id);
  return found == indexes.end() ? nullptr : &*found;
}

const Index* Table::primary_key() const {
  const auto found = std::ranges::find_if(indexes, &Index::primary);
  return found == indexes.end() ? nullptr : &*found;
}

std::string_view Table::option(std::string_view option) const {
  const auto found = std::ranges::find(options, option, &TableOption::name);
  return found == options.end() ? std::string_view() : found->value;
}

}  // namespace tine::catalog
