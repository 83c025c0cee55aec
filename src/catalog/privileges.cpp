#include <algorithm>

#include "base/error.hpp"
#include "catalog/catalog.hpp"

namespace tine::catalog {
namespace {

/// Breadth-first, because two transactions can close a cycle of memberships between them.
bool reaches_group(const Catalog& catalog, ObjectId role, ObjectId group, bool by_inheritance) {
  if (role == group) return true;
  std::vector<ObjectId> reached = {role};
  for (size_t i = 0; i < reached.size(); ++i) {
    const auto* member = catalog.find<Role>(reached[i]);
    if (member == nullptr || (by_inheritance && !member->inherits)) continue;
    for (const ObjectId next : member->member_of) {
      if (next == group) return true;
      if (std::ranges::find(reached, next) == reached.end()) reached.push_back(next);
    }
  }
  return false;
}

}  // namespace

std::span<const PrivilegeName> privilege_names() {
  static constexpr PrivilegeName kNames[] = {
      {Privilege::Insert, "INSERT", 'a'},     {Privilege::Select, "SELECT", 'r'},
      {Privilege::Update, "UPDATE", 'w'},     {Privilege::Delete, "DELETE", 'd'},
      {Privilege::Truncate, "TRUNCATE", 'D'}, {Privilege::References, "REFERENCES", 'x'},
      {Privilege::Trigger, "TRIGGER", 't'},   {Privilege::Execute, "EXECUTE", 'X'},
      {Privilege::Usage, "USAGE", 'U'},       {Privilege::Create, "CREATE", 'C'},
  };
  return kNames;
}

std::optional<Privilege> find_privilege(std::string_view name) {
  const auto upper = [](char c) { return c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c; };
  for (const PrivilegeName& known : privilege_names()) {
    if (std::ranges::equal(name, known.name, {}, upper)) return known.privilege;
  }
  return std::nullopt;
}

Privileges applicable_privileges(ObjectKind kind) {
  using enum Privilege;
  switch (kind) {
    case ObjectKind::Role:
    case ObjectKind::Index: return 0;
    case ObjectKind::Schema: return bit_of(Usage) | bit_of(Create);
    case ObjectKind::Sequence: return bit_of(Usage) | bit_of(Select) | bit_of(Update);
    case ObjectKind::Procedure: return bit_of(Execute);
    default:
      return bit_of(Insert) | bit_of(Select) | bit_of(Update) | bit_of(Delete) | bit_of(Truncate) |
             bit_of(References) | bit_of(Trigger);
  }
}

bool Catalog::is_superuser(ObjectId role) const {
  const auto* found = find<Role>(role);
  return found != nullptr && found->superuser;
}

bool Catalog::acts_as(ObjectId role, ObjectId group) const {
  return is_superuser(role) || reaches_group(*this, role, group, true);
}

bool Catalog::is_member(ObjectId role, ObjectId group) const {
  return reaches_group(*this, role, group, false);
}

bool Catalog::has_privilege(ObjectId role, const Object& object, Privilege privilege) const {
  return acts_as(role, object.owner) || std::ranges::any_of(object.grants, [&](const Grant& grant) {
           return (grant.privileges & bit_of(privilege)) != 0 &&
                  (grant.grantee == kEveryRole || acts_as(role, grant.grantee));
         });
}

bool Catalog::may_read(ObjectId role, const Object& relation) const {
  const Object* schema = find(relation.schema);
  return schema != nullptr && has_privilege(role, *schema, Privilege::Usage) &&
         has_privilege(role, relation, Privilege::Select);
}

bool Catalog::may_create_schemas(ObjectId role) const {
  return is_superuser(role) || std::ranges::any_of(all<Role>(), [&](const Role* holder) {
           return holder->can_create_schemas && acts_as(role, holder->id);
         });
}

void Catalog::require_schema_usage(ObjectId role, const Object& object) const {
  if (const Object* schema = find(object.schema))
    require_privilege(role, *schema, Privilege::Usage);
}

void Catalog::require_privilege(ObjectId role, const Object& object, Privilege privilege) const {
  require_schema_usage(role, object);
  if (has_privilege(role, object, privilege)) return;
  throw Error(sqlstate::kInsufficientPrivilege, "permission denied for {} {}",
              to_string(object.kind), object.name);
}

void Catalog::require_ownership(ObjectId role, const Object& object) const {
  if (acts_as(role, object.owner)) return;
  throw Error(sqlstate::kInsufficientPrivilege, "must be owner of {} {}", to_string(object.kind),
              object.name);
}

}  // namespace tine::catalog
