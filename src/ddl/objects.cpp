#include "ddl/objects.hpp"

#include "ddl/statements.hpp"

namespace tine::ddl {
namespace {

/// Calls `change` for an object and, if it is a table, for the sequences that its columns own.
void edit_with_sequences(Editor& editor, const Object& object, FunctionRef<void(Object&)> change) {
  editor.edit(object, change);
  const auto* table = editor.catalog().find<Table>(object.id);
  if (table == nullptr) return;
  for (const catalog::Column& column : table->columns) {
    if (const Object* sequence = editor.catalog().find(column.sequence))
      editor.edit(*sequence, change);
  }
}

void require_membership(Editor& editor, const catalog::Role& group) {
  const catalog::Catalog& catalog = editor.catalog();
  if (catalog.is_superuser(editor.role()) || catalog.is_member(editor.role(), group.id)) return;
  throw Error(sqlstate::kInsufficientPrivilege, "must be member of role \"{}\"", group.name);
}

void comment_on_column(Editor& editor, pg::List parts, std::string_view text) {
  if (parts.size() < 2) throw Error(sqlstate::kSyntaxError, "column name must be qualified");
  const Object& relation = *editor.open(name_of(parts.first(parts.size() - 1)));
  if (relation.kind != ObjectKind::Table) throw not_supported("a comment on a column of a view");
  Table table = *relation.as<Table>();
  table.columns[column_position(table, pg::string(*parts.back()))].comment = text;
  editor.put(std::move(table));
}

}  // namespace

catalog::QualifiedName object_name(const pg::Node& name) {
  if (const auto* routine = PG_AS(name, OBJECT_WITH_ARGS, object_with_args))
    return name_of(PG_LIST(*routine, objname));
  if (const auto* relation = PG_AS(name, RANGE_VAR, range_var)) return name_of(*relation);
  if (PG_AS(name, LIST, list)) return name_of(pg::items(name));
  return {{}, std::string(pg::string(name))};
}

const Object* open_object(Editor& editor, ObjectKind kind, const catalog::QualifiedName& name,
                          bool missing_ok) {
  const catalog::Catalog& catalog = editor.catalog();
  const Object* object = nullptr;
  if (kind == ObjectKind::Schema) {
    object = missing_ok ? catalog.find_schema(name.name) : &catalog.schema(name.name);
  } else if (kind == ObjectKind::Procedure) {
    object = missing_ok ? catalog.find_procedure(name, editor.path())
                        : &catalog.procedure(name, editor.path());
  } else if (catalog.find_relation(name, editor.path())) {
    object = editor.open(name, missing_ok);
    if (object == nullptr) return nullptr;
  } else if (!missing_ok) {
    if (!name.schema.empty()) catalog.schema(name.schema, editor.path());
    throw Error(kind == ObjectKind::Index ? sqlstate::kUndefinedObject : sqlstate::kUndefinedTable,
                "{} \"{}\" does not exist", to_string(kind), name.name);
  }
  if (object == nullptr) {
    editor.notice("{} \"{}\" does not exist, skipping", to_string(kind), name.name);
    return nullptr;
  }
  require_kind(*object, kind);
  editor.require_alterable(*object);
  return object;
}

const Object* open_object(Editor& editor, ObjectKind kind, const pg::Node& name, bool missing_ok) {
  return open_object(editor, kind, object_name(name), missing_ok);
}

const catalog::Role& resolve_role(Editor& editor, const pg::RoleSpec& role) {
  switch (role.roletype) {
    case PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_CSTRING: return editor.catalog().role(role.rolename);
    case PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_PUBLIC: return editor.catalog().role("public");
    default:
      if (const auto* own = editor.catalog().find<catalog::Role>(editor.role())) return *own;
      throw Error(sqlstate::kUndefinedObject, "the session's role has been dropped");
  }
}

void set_owner(Editor& editor, const Object& object, ObjectId owner) {
  edit_with_sequences(editor, object, [&](Object& copy) {
    // What was granted to an owner is part of owning, and passes on with it.
    std::erase_if(copy.grants,
                  [&](const catalog::Grant& grant) { return grant.grantee == copy.owner; });
    copy.owner = owner;
  });
}

void change_owner(Editor& editor, const Object& object, const catalog::Role& owner) {
  if (object.kind == ObjectKind::Index)
    throw Error(sqlstate::kWrongObjectType, "cannot change owner of index \"{}\"", object.name);
  const catalog::Catalog& catalog = editor.catalog();
  // Not `object.owner`, which an earlier command of the same statement may have outdated.
  if (catalog.find(object.id)->owner == owner.id) return;
  // Whoever owns the table can alter, move and drop the sequence.
  if (const Table* table = catalog.table_of_sequence(object.id)) {
    throw Error(sqlstate::kFeatureNotSupported, "cannot change owner of sequence \"{}\"",
                object.name)
        .with_detail(
            fmt::format("Sequence \"{}\" is linked to table \"{}\".", object.name, table->name));
  }
  require_membership(editor, owner);
  if (!catalog.is_superuser(editor.role()))
    editor.require_creatable(object.kind == ObjectKind::Schema ? editor.role() : owner.id, object);
  set_owner(editor, object, owner.id);
}

void check_not_reserved(ObjectKind kind, std::string_view name) {
  if (name.starts_with("pg_") || (kind == ObjectKind::Role && (name == "public" || name == "none")))
    throw Error(sqlstate::kReservedName, "{} name \"{}\" is reserved", to_string(kind), name);
}

void create_procedure(Editor& editor, const parser::ParsedStatement& parsed) {
  const pg::QualifiedName& name = parsed.procedure->name;
  const catalog::Schema& schema = editor.target_schema(name.schema, false);
  const catalog::Procedure* old = editor.catalog().find_procedure(schema.id, name.name);
  if (old && !parsed.procedure->or_replace)
    throw Error(sqlstate::kDuplicateFunction, "procedure \"{}\" already exists", name.name);
  if (old) editor.require_alterable(*old);

  binder::BoundProcedure bound = binder::bind_procedure(parsed.text, editor.context.bind_options());
  catalog::Procedure procedure = old ? *old : editor.make<catalog::Procedure>(schema, name.name);
  if (!old) procedure.grants = {{catalog::kEveryRole, bit_of(catalog::Privilege::Execute)}};
  procedure.source = parsed.text;
  procedure.path = editor.path();
  procedure.parameters = std::move(bound.parameters);
  procedure.result = std::move(bound.statement.result);
  editor.put(std::move(procedure));
  for (const Error& warning : bound.warnings)
    editor.context.notice(execution::Severity::Warning, warning);
}

void create_schema(Editor& editor, const pg::CreateSchemaStmt& statement) {
  if (statement.n_schema_elts != 0) throw not_supported("CREATE SCHEMA with objects");
  catalog::Schema schema;
  editor.require_creatable(editor.role(), schema);
  const catalog::Role& owner = statement.authrole
                                   ? resolve_role(editor, *statement.authrole)
                                   : *editor.catalog().find<catalog::Role>(editor.role());
  require_membership(editor, owner);

  schema.name = statement.schemaname[0] != '\0' ? statement.schemaname : owner.name;
  check_not_reserved(ObjectKind::Schema, schema.name);
  if (statement.if_not_exists && editor.catalog().find_schema(schema.name))
    return editor.notice("schema \"{}\" already exists, skipping", schema.name);
  schema.id = editor.new_id();
  schema.owner = owner.id;
  editor.put(std::move(schema));
}

void comment(Editor& editor, const pg::CommentStmt& statement) {
  editor.lock_mode = TableLockMode::ShareUpdateExclusive;
  if (statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_INDEX) editor.lock_mode = std::nullopt;
  if (statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_COLUMN)
    return comment_on_column(editor, pg::items(*statement.object), statement.comment);
  const ObjectKind kind = kind_of(statement.objtype);
  if (kind == ObjectKind::Role) throw not_supported("COMMENT ON ROLE");
  editor.edit(*open_object(editor, kind, *statement.object),
              [&](Object& copy) { copy.comment = statement.comment; });
}

void alter_owner(Editor& editor, const pg::AlterOwnerStmt& statement) {
  const Object& object = *open_object(editor, kind_of(statement.object_type), *statement.object);
  change_owner(editor, object, resolve_role(editor, *statement.newowner));
}

void set_schema(Editor& editor, const pg::AlterObjectSchemaStmt& statement) {
  const ObjectKind kind = kind_of(statement.object_type);
  const Object* object = statement.relation
                             ? editor.open(name_of(*statement.relation), statement.missing_ok)
                             : open_object(editor, kind, *statement.object);
  if (object == nullptr) return;
  if (kind != ObjectKind::Table || object->kind == ObjectKind::Index) require_kind(*object, kind);
  const catalog::Schema& schema = editor.target_schema(statement.newschema, false);
  if (object->temporary || schema.temporary)
    throw not_supported("moving an object into or out of a temporary schema");
  edit_with_sequences(editor, *object, [&](Object& copy) { copy.schema = schema.id; });
}

}  // namespace tine::ddl
