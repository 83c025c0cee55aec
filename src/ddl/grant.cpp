#include <algorithm>
#include <vector>

#include "ddl/objects.hpp"
#include "ddl/statements.hpp"

namespace tine::ddl {
namespace {

using catalog::Privileges;

Privileges named_privileges(pg::List names, ObjectKind kind) {
  const Privileges applicable = catalog::applicable_privileges(kind);
  if (names.empty()) return applicable;
  Privileges privileges = 0;
  for (const pg::Node* node : names) {
    const pg::AccessPriv& name = *node->access_priv;
    if (name.n_cols != 0) throw not_supported("a privilege on columns");
    const auto privilege = catalog::find_privilege(name.priv_name);
    if (!privilege)
      throw Error(sqlstate::kSyntaxError, "unrecognized privilege type \"{}\"", name.priv_name);
    if ((applicable & bit_of(*privilege)) == 0) {
      throw Error(sqlstate::kInvalidGrantOperation, "invalid privilege type {} for {}",
                  name.priv_name, to_string(kind));
    }
    privileges |= bit_of(*privilege);
  }
  return privileges;
}

std::vector<const Object*> grant_targets(Editor& editor, const pg::GrantStmt& statement) {
  const ObjectKind kind = kind_of(statement.objtype);
  std::vector<const Object*> targets;
  for (const pg::Node* name : PG_LIST(statement, objects)) {
    if (statement.targtype == PG_QUERY__GRANT_TARGET_TYPE__ACL_TARGET_OBJECT) {
      targets.push_back(kind == ObjectKind::Table ? editor.open(object_name(*name))
                                                  : open_object(editor, kind, *name));
      continue;
    }
    const ObjectId schema = editor.catalog().schema(pg::string(*name), editor.path()).id;
    for (const Object* member : editor.catalog().dependents(schema)) {
      if (member->kind != kind && (kind != ObjectKind::Table || member->kind != ObjectKind::View))
        continue;
      editor.require_alterable(*member);
      targets.push_back(member);
    }
  }
  return targets;
}

void change_grant(Object& object, ObjectId grantee, Privileges privileges, bool granted) {
  auto entry = std::ranges::find(object.grants, grantee, &catalog::Grant::grantee);
  if (entry == object.grants.end()) entry = object.grants.insert(entry, {grantee, 0});
  entry->privileges = granted ? entry->privileges | privileges : entry->privileges & ~privileges;
  if (entry->privileges == 0 || grantee == object.owner) object.grants.erase(entry);
}

/// Every role has CONNECT and TEMPORARY for good, so only CREATE is kept, with the role.
void grant_on_database(Editor& editor, const pg::GrantStmt& statement) {
  for (const pg::Node* name : PG_LIST(statement, objects)) {
    if (pg::string(*name) != catalog::kDatabaseName)
      throw Error(sqlstate::kInvalidCatalogName, "database \"{}\" does not exist",
                  pg::string(*name));
  }
  if (!editor.catalog().is_superuser(editor.role()))
    throw Error(sqlstate::kInsufficientPrivilege, "must be owner of database {}",
                catalog::kDatabaseName);
  bool names_create = statement.n_privileges == 0;
  for (const pg::Node* node : PG_LIST(statement, privileges)) {
    const std::string_view name = node->access_priv->priv_name;
    if (name == "create") {
      names_create = true;
    } else if (name != "connect" && name != "temp" && name != "temporary") {
      throw Error(sqlstate::kInvalidGrantOperation, "invalid privilege type {} for database", name);
    } else if (!statement.is_grant) {
      throw not_supported("revoking CONNECT or TEMPORARY");
    }
  }
  if (!names_create) return;
  for (const pg::Node* grantee : PG_LIST(statement, grantees)) {
    if (grantee->role_spec->roletype == PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_PUBLIC)
      throw not_supported("changing what PUBLIC may do with the database");
    catalog::Role role = resolve_role(editor, *grantee->role_spec);
    role.can_create_schemas = statement.is_grant;
    editor.put(std::move(role));
  }
}

}  // namespace

void grant(Editor& editor, const pg::GrantStmt& statement) {
  if (statement.grant_option) throw not_supported("GRANT OPTION");
  if (statement.grantor && resolve_role(editor, *statement.grantor).id != editor.role())
    throw Error(sqlstate::kFeatureNotSupported, "grantor must be current user");
  if (statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_DATABASE)
    return grant_on_database(editor, statement);
  editor.lock_mode = std::nullopt;
  std::vector<ObjectId> grantees;
  for (const pg::Node* node : PG_LIST(statement, grantees)) {
    const bool everyone = node->role_spec->roletype == PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_PUBLIC;
    grantees.push_back(everyone ? catalog::kEveryRole : resolve_role(editor, *node->role_spec).id);
  }
  for (const Object* target : grant_targets(editor, statement)) {
    if (target->kind == ObjectKind::Index) require_kind(*target, ObjectKind::Table);
    const Privileges privileges = named_privileges(PG_LIST(statement, privileges), target->kind);
    editor.edit(*target, [&](Object& copy) {
      editor.require_alterable(copy);  // Again, now that its definition is locked.
      for (const ObjectId grantee : grantees)
        change_grant(copy, grantee, privileges, statement.is_grant);
    });
  }
}

}  // namespace tine::ddl
