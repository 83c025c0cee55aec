// Catalog's answers to who may do what.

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

void Catalog::require_privilege(ObjectId role, const Object& object, Privilege privilege) const {
  if (const Object* schema = find(object.schema))
    require_privilege(role, *schema, Privilege::Usage);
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
