#pragma once

#include <string>
#include <vector>

#include "catalog/object.hpp"
#include "catalog/search_path.hpp"
#include "catalog/stored_sql.hpp"
#include "types/function.hpp"
#include "types/type.hpp"

namespace tine::catalog {

struct View : ObjectOf<ObjectKind::View> {
  StoredSql query;
  /// Empty but for a view of format 1, which did not record what every name stands for.
  SearchPath path;
  std::vector<NamedType> columns;  ///< These names replace the query's.
};

/// A built-in relation whose rows a function without arguments computes.
struct SystemTable : ObjectOf<ObjectKind::SystemTable> {
  std::vector<NamedType> columns;
  const TableFunction* function = nullptr;
};

}  // namespace tine::catalog
