#include "catalog/object.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "catalog/procedure.hpp"
#include "catalog/role.hpp"
#include "catalog/sequence.hpp"
#include "catalog/table.hpp"
#include "catalog/view.hpp"

namespace tine::catalog {

std::string_view to_string(ObjectKind kind) {
  switch (kind) {
    case ObjectKind::Role: return "role";
    case ObjectKind::Schema: return "schema";
    case ObjectKind::Index: return "index";
    case ObjectKind::View: return "view";
    case ObjectKind::Sequence: return "sequence";
    case ObjectKind::Procedure: return "procedure";
    default: return "table";
  }
}

std::shared_ptr<Object> clone(const Object& object) {
  switch (object.kind) {
    case ObjectKind::Role: return std::make_shared<Role>(*object.as<Role>());
    case ObjectKind::Schema: return std::make_shared<Schema>(*object.as<Schema>());
    case ObjectKind::Table: return std::make_shared<Table>(*object.as<Table>());
    case ObjectKind::Index: return std::make_shared<Index>(*object.as<Index>());
    case ObjectKind::View: return std::make_shared<View>(*object.as<View>());
    case ObjectKind::Sequence: return std::make_shared<Sequence>(*object.as<Sequence>());
    case ObjectKind::Procedure: return std::make_shared<Procedure>(*object.as<Procedure>());
    case ObjectKind::SystemTable: return std::make_shared<SystemTable>(*object.as<SystemTable>());
  }
  throw internal_error("unknown kind of object");
}

std::vector<ObjectId> requirements(const Object& object) {
  std::vector<ObjectId> ids = object.dependencies;
  ids.insert(ids.end(), {object.schema, object.owner});
  for (const Grant& grant : object.grants) ids.push_back(grant.grantee);
  if (const auto* role = object.as<Role>())
    ids.insert(ids.end(), role->member_of.begin(), role->member_of.end());
  if (const auto* table = object.as<Table>()) {
    for (const ForeignKey& key : table->foreign_keys) ids.push_back(key.referenced_index);
  }
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  std::erase_if(ids, [&](ObjectId id) { return id == kNoObject || id == object.id; });
  return ids;
}

}  // namespace tine::catalog
