#include <fmt/core.h>

// The part of pg_catalog that describes types, procedures, schemas, roles and the database.

#include "system/describe.hpp"
#include "system/system_table.hpp"
#include "types/collation.hpp"
#include "types/type_info.hpp"

namespace tine::system {
namespace {

constexpr ObjectId kInternalLanguage = 12;

void pg_type(Rows& rows) {
  for (const TypeDescriptor& info : all_types()) {
    const Type type = info.id;
    const bool is_pseudo = info.id == TypeId::Void || info.id == TypeId::Unknown;
    const ObjectId collation = collation_oid(type);
    rows.add({info.oid, info.name, info.length, info.length > 0 && info.length <= 8,
              is_pseudo ? 'p' : 'b', info.category, info.preferred, 0,
              type.is_array() ? oid_of(type.element()) : 0, info.array_oid, 0, 0, 0, 0,
              info.length < 0 ? 'x' : 'p', collation});
    if (info.array_oid == 0) continue;
    rows.add({info.array_oid, fmt::format("_{}", info.name), -1, false, 'b', 'A', false,
              "array_subscript_handler", info.oid, 0, "array_in", "array_out", "array_recv",
              "array_send", 'x', collation});
  }
}

void pg_proc(Rows& rows) {
  ObjectId id = kFirstFunction;
  for (const std::string& name : built_in_functions()) {
    rows.add({id++, name, catalog::kSystemSchema, catalog::kFirstRole, kInternalLanguage, 'f', 0, 0,
              "", std::nullopt, name, std::nullopt});
  }
  for (const catalog::Procedure* procedure : rows.catalog.all<catalog::Procedure>()) {
    constexpr ObjectId kRecordType = 2249;
    std::string types;
    std::vector<std::string> names;
    for (const catalog::Parameter& parameter : procedure->parameters) {
      types += fmt::format(" {}", parameter.is_table() ? kRecordType : oid_of(parameter.type));
      names.push_back(parameter.name);
    }
    rows.add({procedure->id, procedure->name, procedure->schema, procedure->owner, kScriptLanguage,
              'p', names.size(), procedure->result.empty() ? oid_of(TypeId::Void) : kRecordType,
              types, array_cell(names), procedure->source,
              array_cell(access_list(rows.catalog, *procedure))});
  }
}

void pg_language(Rows& rows) {
  rows.add({kInternalLanguage, "internal", false, false});
  rows.add({kScriptLanguage, "hyperscript", true, true});
}

void pg_namespace(Rows& rows) {
  for (const catalog::Schema* schema : rows.catalog.all<catalog::Schema>())
    rows.add(
        {schema->id, schema->name, schema->owner, array_cell(access_list(rows.catalog, *schema))});
}

template <bool ShowsVerifiers>
void role_rows(Rows& rows) {
  for (const catalog::Role* role : rows.catalog.all<catalog::Role>()) {
    rows.add({role->id, role->name, role->superuser, role->inherits, role->can_create_roles,
              role->can_create_databases, role->can_login, role->can_replicate,
              role->bypasses_row_security,
              unless_empty(ShowsVerifiers ? role->verifier : "********")});
  }
}

void pg_auth_members(Rows& rows) {
  for (const catalog::Role* role : rows.catalog.all<catalog::Role>()) {
    for (const ObjectId group : role->member_of) rows.add({group, role->id});
  }
}

void pg_database(Rows& rows) { rows.add({kDatabaseId, catalog::kDatabaseName}); }

void pg_tablespace(Rows& rows) { rows.add({1663, "pg_default"}); }

void pg_collation(Rows& rows) {
  constexpr int kAnyEncoding = -1;
  constexpr int kUtf8 = 6;
  for (const CollationInfo& each : kCollations) {
    const auto locale = unless_empty(std::string(each.locale));
    rows.add({each.oid, each.name, each.id == Collation::Default ? 'd' : 'c',
              each.id <= Collation::Posix ? kAnyEncoding : kUtf8, locale, locale});
  }
}

}  // namespace

void add_object_catalogs(SystemTables& tables) {
  tables.add<pg_type>(
      "pg_type",
      "oid oid, typname name, typnamespace oid=11, typowner oid=10, typlen int2, typbyval bool, "
      "typtype char, typcategory char, typispreferred bool, typisdefined bool=t, typdelim char=,, "
      "typrelid oid=0, typsubscript regproc, typelem oid, typarray oid, typinput regproc, "
      "typoutput regproc, typreceive regproc, typsend regproc, typalign char=i, typstorage char, "
      "typnotnull bool=f, typbasetype oid=0, typtypmod int4=-1, typndims int4=0, "
      "typcollation oid, typdefaultbin text=NULL, typdefault text=NULL, typacl _text=NULL",
      1247);
  tables.add<pg_proc>(
      "pg_proc",
      "oid oid, proname name, pronamespace oid, proowner oid, prolang oid, provariadic oid=0, "
      "prokind char, prosecdef bool=f, proleakproof bool=f, proisstrict bool=f, proretset bool=f, "
      "provolatile char=v, proparallel char=u, pronargs int2, pronargdefaults int2=0, "
      "prorettype oid, proargtypes oidvector, proallargtypes _oid=NULL, proargmodes _char=NULL, "
      "proargnames _text, prosrc text, probin text=NULL, proconfig _text=NULL, proacl _text",
      kPgProc);
  tables.add<pg_language>(
      "pg_language",
      "oid oid, lanname name, lanowner oid=10, lanispl bool, lanpltrusted bool, lanacl _text=NULL",
      2612);
  tables.add<pg_namespace>("pg_namespace", "oid oid, nspname name, nspowner oid, nspacl _text",
                           kPgNamespace);
  constexpr std::string_view kRoleColumns =
      "oid oid, rolname name, rolsuper bool, rolinherit bool, rolcreaterole bool, "
      "rolcreatedb bool, rolcanlogin bool, rolreplication bool, rolbypassrls bool, "
      "rolconnlimit int4=-1, rolpassword text, rolvaliduntil timestamptz=NULL, "
      "rolconfig _text=NULL";
  tables.add<role_rows<true>>("pg_authid", kRoleColumns, 1260).grants.clear();
  tables.add<role_rows<false>>("pg_roles", kRoleColumns);
  tables.add<pg_auth_members>("pg_auth_members",
                              "roleid oid, member oid, grantor oid=10, admin_option bool=f", 1261);
  tables.add<pg_database>(
      "pg_database",
      "oid oid, datname name, datdba oid=10, encoding int4=6, datlocprovider char=c, "
      "datistemplate bool=f, datallowconn bool=t, datconnlimit int4=-1, dattablespace oid=1663, "
      "datcollate text=C.UTF-8, datctype text=C.UTF-8, daticulocale text=NULL, datacl _text=NULL",
      1262);
  tables.add<pg_tablespace>(
      "pg_tablespace",
      "oid oid, spcname name, spcowner oid=10, spcacl _text=NULL, spcoptions _text=NULL", 1213);
  tables.add<pg_collation>(
      "pg_collation",
      "oid oid, collname name, collnamespace oid=11, collowner oid=10, collprovider char, "
      "collisdeterministic bool=t, collencoding int4, collcollate text, collctype text, "
      "colliculocale text=NULL",
      3456);
}

}  // namespace tine::system
