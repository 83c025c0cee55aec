#include "ddl/roles.hpp"

#include <algorithm>

#include "catalog/scram.hpp"
#include "ddl/drop.hpp"
#include "ddl/objects.hpp"
#include "ddl/statements.hpp"

namespace tine::ddl {
namespace {

using catalog::Role;

void set_membership(Editor& editor, const Role& group, ObjectId member_id, bool is_member) {
  require_role_administration(editor, group);
  Role member = *editor.catalog().find<Role>(member_id);
  if (is_member && editor.catalog().is_member(group.id, member.id)) {
    throw Error(sqlstate::kInvalidGrantOperation, "role \"{}\" is a member of role \"{}\"",
                group.name, member.name);
  }
  std::erase(member.member_of, group.id);
  if (is_member) member.member_of.push_back(group.id);
  editor.put(std::move(member));
}

std::string verifier_for(const pg::DefElem& option) {
  std::string password = pg::is_set(option.arg) ? pg::option_text(option) : "";
  if (password.empty() || catalog::ScramVerifier::parse(password)) return password;
  if (password.size() == 35 && password.starts_with("md5")) throw not_supported("an MD5 password");
  return catalog::ScramVerifier::from_password(password).to_string();
}

bool is_membership_option(std::string_view name) {
  return name == "addroleto" || name == "rolemembers";
}

void apply_role_option(Role& role, const pg::DefElem& option) {
  const std::string_view name = option.defname;
  if (name == "password") {
    role.verifier = verifier_for(option);
  } else if (name == "superuser") {
    role.superuser = pg::option_boolean(option);
  } else if (name == "canlogin") {
    role.can_login = pg::option_boolean(option);
  } else if (name == "createrole") {
    role.can_create_roles = pg::option_boolean(option);
  } else if (name == "inherit") {
    role.inherits = pg::option_boolean(option);
  } else if (name == "createdb") {
    role.can_create_databases = pg::option_boolean(option);
  } else if (name == "isreplication") {
    role.can_replicate = pg::option_boolean(option);
  } else if (name == "bypassrls") {
    role.bypasses_row_security = pg::option_boolean(option);
  } else if (name != "connectionlimit" || pg::option_integer(option) != -1) {
    throw not_supported(fmt::format("role option \"{}\"", name)).at(option.location);
  }
}

void require_superuser_for_powers(Editor& editor, const Role& before, const Role& after) {
  if (editor.catalog().is_superuser(editor.role()) ||
      (before.can_replicate == after.can_replicate &&
       before.bypasses_row_security == after.bypasses_row_security)) {
    return;
  }
  throw Error(sqlstate::kInsufficientPrivilege,
              "must be superuser to change REPLICATION or BYPASSRLS");
}

/// Puts a new or altered role, with the options applied.
void define_role(Editor& editor, Role role, pg::List options, bool adds_members) {
  const bool only_own_password = role.id == editor.role() && options.size() == 1 &&
                                 options[0]->def_elem->defname == std::string_view("password");
  if (!only_own_password) require_role_administration(editor, role);
  pg::refuse_repeated_options(options);
  const Role before = role;
  for (const pg::Node* option : options) {
    if (!is_membership_option(option->def_elem->defname))
      apply_role_option(role, *option->def_elem);
  }
  if (!only_own_password) require_role_administration(editor, role);
  require_superuser_for_powers(editor, before, role);
  if (role.id == catalog::kFirstRole && !role.superuser)
    throw Error(sqlstate::kInsufficientPrivilege, "role \"{}\" must stay a superuser", role.name);
  editor.put(role);

  for (const pg::Node* node : options) {
    const pg::DefElem& option = *node->def_elem;
    if (!is_membership_option(option.defname)) continue;
    for (const pg::Node* name : pg::items(*option.arg)) {
      const Role& other = resolve_role(editor, *name->role_spec);
      if (option.defname == std::string_view("addroleto")) {
        set_membership(editor, other, role.id, true);
      } else {
        set_membership(editor, role, other.id, adds_members);
      }
    }
  }
}

void drop_role(Editor& editor, const Role& role) {
  require_role_administration(editor, role);
  if (role.id == editor.role())
    throw Error(sqlstate::kObjectInUse, "current user cannot be dropped");
  for (const Object* dependent : editor.catalog().dependents(role.id)) {
    if (dependent->kind == ObjectKind::Role && !role.is_built_in()) {
      set_membership(editor, role, dependent->id, false);
      continue;
    }
    throw Error(sqlstate::kDependentObjectsStillExist,
                "role \"{}\" cannot be dropped because some objects depend on it", role.name)
        .with_detail(fmt::format("{} {} {}",
                                 dependent->owner == role.id ? "owner of" : "privileges for",
                                 to_string(dependent->kind), dependent->name));
  }
  editor.drop(role.id);
}

void require_acting_as(Editor& editor, const Role& role) {
  if (!editor.catalog().acts_as(editor.role(), role.id))
    throw Error(sqlstate::kInsufficientPrivilege, "must be member of role \"{}\"", role.name);
}

/// Only an object's owner revokes, so a member cannot take from its group what others have granted.
void revoke_all(Editor& editor, const Object& object, const Role& grantee) {
  const auto is_to_grantee = [&](const catalog::Grant& to) { return to.grantee == grantee.id; };
  if (std::ranges::none_of(object.grants, is_to_grantee)) return;
  if (!editor.catalog().acts_as(editor.role(), object.owner)) {
    return editor.context.notice(
        execution::Severity::Warning,
        {sqlstate::kWarning, "no privileges could be revoked for \"{}\"", object.name});
  }
  editor.edit(object, [&](Object& copy) { std::erase_if(copy.grants, is_to_grantee); });
}

/// Locks a table and looks again, since whoever held the lock may have given the table away.
bool is_owned_by(Editor& editor, const Object& object, const Role& role) {
  if (object.owner != role.id) return false;
  const Object* current =
      object.kind == ObjectKind::Table ? &editor.lock(object.id) : editor.catalog().find(object.id);
  return current != nullptr && current->owner == role.id;
}

/// What the role owns or has privileges on, for DROP OWNED and REASSIGN OWNED.
std::vector<const Object*> holdings_of(Editor& editor, const Role& role) {
  require_acting_as(editor, role);
  if (role.is_built_in()) {
    throw Error(sqlstate::kDependentObjectsStillExist,
                "the objects of role {} are required by the database system", role.name);
  }
  std::vector<const Object*> objects = editor.catalog().dependents(role.id);
  std::erase_if(objects, [](const Object* object) { return object->kind == ObjectKind::Role; });
  return objects;
}

}  // namespace

void require_role_administration(Editor& editor, const Role& role) {
  const catalog::Catalog& catalog = editor.catalog();
  const auto* actor = catalog.find<Role>(editor.role());
  if (actor && actor->superuser) return;
  const bool leads_to_superuser =
      role.superuser || std::ranges::any_of(catalog.all<Role>(), [&](const Role* other) {
        return other->superuser && catalog.is_member(role.id, other->id);
      });
  if (actor && actor->can_create_roles && !leads_to_superuser) return;
  throw Error(sqlstate::kInsufficientPrivilege, "permission denied to administer role \"{}\"",
              role.name);
}

void create_role(Editor& editor, const pg::CreateRoleStmt& statement) {
  check_not_reserved(ObjectKind::Role, statement.role);
  Role role;
  role.id = editor.new_id();
  role.name = statement.role;
  role.can_login = statement.stmt_type == PG_QUERY__ROLE_STMT_TYPE__ROLESTMT_USER;
  define_role(editor, std::move(role), PG_LIST(statement, options), true);
}

void alter_role(Editor& editor, const pg::AlterRoleStmt& statement) {
  define_role(editor, resolve_role(editor, *statement.role), PG_LIST(statement, options),
              statement.action > 0);
}

void drop_roles(Editor& editor, const pg::DropRoleStmt& statement) {
  for (const pg::Node* node : PG_LIST(statement, roles)) {
    const pg::RoleSpec& name = *node->role_spec;
    if (statement.missing_ok && !editor.catalog().find_role(name.rolename)) {
      editor.notice("role \"{}\" does not exist, skipping", name.rolename);
    } else {
      drop_role(editor, resolve_role(editor, name));
    }
  }
}

void grant_roles(Editor& editor, const pg::GrantRoleStmt& statement) {
  if (statement.admin_opt) throw not_supported("ADMIN OPTION");
  for (const pg::Node* group : PG_LIST(statement, granted_roles)) {
    for (const pg::Node* member : PG_LIST(statement, grantee_roles)) {
      set_membership(editor, editor.catalog().role(group->access_priv->priv_name),
                     resolve_role(editor, *member->role_spec).id, statement.is_grant);
    }
  }
}

void drop_owned(Editor& editor, const pg::DropOwnedStmt& statement) {
  std::vector<ObjectId> owned;
  for (const pg::Node* name : PG_LIST(statement, roles)) {
    const Role& role = resolve_role(editor, *name->role_spec);
    for (const Object* object : holdings_of(editor, role)) {
      if (is_owned_by(editor, *object, role)) owned.push_back(object->id);
      revoke_all(editor, *object, role);
    }
    if (role.can_create_schemas && editor.catalog().is_superuser(editor.role()))
      editor.edit(role, [](Object& copy) { static_cast<Role&>(copy).can_create_schemas = false; });
  }
  Dropper(editor, statement.behavior).drop(owned);
}

void reassign_owned(Editor& editor, const pg::ReassignOwnedStmt& statement) {
  const Role& heir = resolve_role(editor, *statement.newrole);
  require_acting_as(editor, heir);
  for (const pg::Node* name : PG_LIST(statement, roles)) {
    const Role& role = resolve_role(editor, *name->role_spec);
    for (const Object* object : holdings_of(editor, role)) {
      if (is_owned_by(editor, *object, role)) set_owner(editor, *object, heir.id);
    }
  }
}

}  // namespace tine::ddl
