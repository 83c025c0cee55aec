#pragma once

#include <string>
#include <vector>

#include "catalog/object.hpp"
#include "catalog/search_path.hpp"
#include "types/type.hpp"

namespace tine::catalog {

struct Parameter {
  bool is_table() const { return !columns.empty(); }

  std::string name;
  Type type;  ///< Of a scalar.
  bool not_null = false;
  std::vector<Parameter> columns;  ///< Of a table parameter.
};

/// Procedures are not overloaded. The body is bound on use, so it does not hold back DDL.
struct Procedure : ObjectOf<ObjectKind::Procedure> {
  std::string source;  ///< The whole CREATE PROCEDURE statement.
  SearchPath path;     ///< For the names in the body.
  std::vector<Parameter> parameters;
  std::vector<NamedType> result;  ///< As when it was made. Empty if it returns no rows.
};

}  // namespace tine::catalog
