#include "catalog/spelling.hpp"

#include "catalog/identifier.hpp"

namespace tine::catalog {

std::string qualified_sql(const Catalog& catalog, const Object& object) {
  const Object* schema = catalog.find(object.schema);
  const std::string name = quote_identifier(object.name);
  return schema ? quote_identifier(schema->name) + '.' + name : name;
}

bool is_visible(const Catalog& catalog, const SearchPath& path, const Object& object) {
  const QualifiedName bare{.schema = {}, .name = object.name};
  const Object* found = object.kind == ObjectKind::Procedure ? catalog.find_procedure(bare, path)
                                                             : catalog.find_relation(bare, path);
  return found != nullptr && found->id == object.id;
}

std::string visible_sql(const Catalog& catalog, const SearchPath& path, const Object& object) {
  return is_visible(catalog, path, object) ? quote_identifier(object.name)
                                           : qualified_sql(catalog, object);
}

std::string column_list_sql(const Table& table, std::span<const uint32_t> positions) {
  std::string list;
  for (const uint32_t position : positions) {
    if (!list.empty()) list += ", ";
    list += quote_identifier(table.columns[position].name);
  }
  return list;
}

}  // namespace tine::catalog
