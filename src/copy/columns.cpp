#include "copy/columns.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace tine::copy {

std::vector<uint32_t> find_positions(const catalog::Table& table, pg::List names) {
  if (names.empty()) return table.live_columns();
  std::vector<uint32_t> positions;
  for (const std::string& name : pg::strings(names)) {
    const std::optional<uint32_t> position = table.find_column(name);
    if (!position) {
      throw Error(sqlstate::kUndefinedColumn, "column \"{}\" of relation \"{}\" does not exist",
                  name, table.name);
    }
    if (std::ranges::count(positions, *position) > 0) {
      throw Error(sqlstate::kDuplicateColumn, "column \"{}\" specified more than once", name);
    }
    positions.push_back(*position);
  }
  return positions;
}

}  // namespace tine::copy
