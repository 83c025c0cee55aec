#pragma once

#include <string>
#include <vector>

#include "catalog/object.hpp"
#include "catalog/search_path.hpp"
#include "types/function.hpp"
#include "types/type.hpp"

namespace tine::catalog {

/// A relation that a view's text names, as it was when the view was made. The text keeps its
/// meaning through later renames and added columns because it is bound against this.
struct ViewSource {
  ObjectId id = kNoObject;
  std::string schema;  ///< As the text spells it, so perhaps empty.
  std::string name;
  /// By the table's present positions. The view cannot see a column that is past the end or has
  /// an empty name. Empty if the source is built in.
  std::vector<std::string> columns;
  std::vector<uint32_t> used;  ///< The positions that the view needs, sorted.
};

struct View : ObjectOf<ObjectKind::View> {
  /// What `name` in the text stands for. Null if it is not recorded: look it up in `path` then.
  const ViewSource* find_source(const QualifiedName& name) const;

  std::string sql;  ///< One SELECT.
  SearchPath path;
  std::vector<ViewSource> sources;
  std::vector<NamedType> columns;  ///< These names replace the query's.
};

/// A built-in relation whose rows a function without arguments computes.
struct SystemTable : ObjectOf<ObjectKind::SystemTable> {
  std::vector<NamedType> columns;
  const TableFunction* function = nullptr;
};

}  // namespace tine::catalog
