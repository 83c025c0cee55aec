#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "storage/schema.hpp"

namespace tine::storage {

/// Columns whose hot cells lie side by side, row after row.
struct ColumnGroup {
  std::vector<ColumnId> columns;  ///< Ascending.
  std::string reason;             ///< For people.
};

/// How a table's hot data is arranged. A column in no group is stored alone, as all frozen data is.
struct Layout {
  /// Null if it is stored alone.
  const ColumnGroup* group_of(ColumnId column) const {
    const auto found = std::ranges::find_if(groups, [&](const ColumnGroup& group) {
      return std::ranges::binary_search(group.columns, column);
    });
    return found == groups.end() ? nullptr : &*found;
  }

  std::vector<ColumnGroup> groups;
  bool declared = false;  ///< Else it is learned from the workload.
};

}  // namespace tine::storage
