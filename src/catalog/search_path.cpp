#include "catalog/search_path.hpp"

#include "catalog/identifier.hpp"

namespace tine::catalog {

std::string to_string(const QualifiedName& name) {
  return name.schema.empty() ? name.name : name.schema + '.' + name.name;
}

SearchPath SearchPath::parse(std::string_view setting, std::string_view user) {
  SearchPath path;
  path.schemas = split_identifiers(setting, ',');
  for (std::string& schema : path.schemas) {
    if (schema == "$user") schema = user;
  }
  return path;
}

}  // namespace tine::catalog
