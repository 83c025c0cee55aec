#include "ddl/editor.hpp"

#include <algorithm>

#include "catalog/physical.hpp"
#include "parser/reflection.hpp"

namespace tine::ddl {
namespace {

std::vector<ObjectId> table_dependencies(const Table& table) {
  std::vector<ObjectId> ids;
  const auto add = [&](std::span<const ObjectId> more) {
    ids.insert(ids.end(), more.begin(), more.end());
  };
  for (const catalog::Column& column : table.columns) {
    if (column.sequence != catalog::kNoObject) ids.push_back(column.sequence);
    add(binder::required_by_default(column));
  }
  for (const catalog::Check& check : table.checks) add(binder::required_by_check(table, check));
  return ids;
}

bool gains_not_null(const Table& before, const Table& after) {
  for (size_t i = 0; i < std::min(before.columns.size(), after.columns.size()); ++i)
    if (after.columns[i].not_null && !before.columns[i].not_null) return true;
  return false;
}

}  // namespace

const catalog::Schema& Editor::temporary_schema() {
  if (const catalog::Schema* existing = catalog().find_schema("pg_temp", path())) return *existing;
  catalog::Schema schema;
  schema.id = new_id();
  schema.name = fmt::format("pg_temp_{}", context.session.id);
  schema.owner = role();
  schema.temporary = true;
  context.session.set_temporary_schema(schema.name);
  put(std::move(schema));
  return catalog().schema("pg_temp", path());
}

const catalog::Schema& Editor::target_schema(std::string_view named, bool temporary) {
  if (named == "pg_temp" || (temporary && named.empty())) return temporary_schema();
  const catalog::Schema* schema =
      named.empty() ? catalog().current_schema(path()) : &catalog().schema(named, path());
  if (schema == nullptr)
    throw Error(sqlstate::kInvalidSchemaName, "no schema has been selected to create in");
  if (temporary && !schema->temporary) {
    throw Error(sqlstate::kInvalidTableDefinition,
                "cannot create temporary relation in non-temporary schema");
  }
  if (schema->id == catalog::kSystemSchema || schema->id == catalog::kInformationSchema) {
    throw Error(sqlstate::kInsufficientPrivilege, "permission denied to create in system schema {}",
                schema->name);
  }
  catalog().require_privilege(role(), *schema, catalog::Privilege::Create);
  return *schema;
}

const catalog::Schema& Editor::target_schema(const pg::RangeVar& name) {
  return target_schema(name.schemaname, name.relpersistence[0] == 't');
}

bool Editor::is_free(const catalog::Schema& schema, std::string_view name,
                     bool if_not_exists) const {
  if (!catalog().find_relation(schema.id, name)) return true;
  if (!if_not_exists)
    throw Error(sqlstate::kDuplicateTable, "relation \"{}\" already exists", name);
  context.notice(
      execution::Severity::Notice,
      Error(sqlstate::kDuplicateTable, "relation \"{}\" already exists, skipping", name));
  return false;
}

const Object* Editor::open(const catalog::QualifiedName& name, bool missing_ok) {
  const Object* found = nullptr;
  context.find_and_lock_definition(
      [&]() -> const Table* {
        found =
            missing_ok ? catalog().find_relation(name, path()) : &catalog().relation(name, path());
        if (found == nullptr) return nullptr;
        require_alterable(*found);
        const auto* index = found->as<catalog::Index>();
        return catalog().find<Table>(index ? index->table : found->id);
      },
      lock_mode);
  if (found == nullptr) {
    notice("relation \"{}\" does not exist, skipping", to_string(name));
    return nullptr;
  }
  const Object* current = catalog().find_relation(name, path());
  if (current == nullptr || current->id != found->id) return open(name, missing_ok);
  require_alterable(*current);
  return current;
}

const Table& Editor::lock(ObjectId table) {
  const Table* found =
      context.find_and_lock_definition([&] { return catalog().find<Table>(table); }, lock_mode);
  if (found) return *found;
  throw Error(sqlstate::kSerializationFailure,
              "could not serialize access due to a concurrent DROP TABLE");
}

void Editor::require_alterable(const Object& object) const {
  if (object.is_built_in() && object.id != catalog::kPublicSchema) {
    throw Error(sqlstate::kInsufficientPrivilege, "permission denied: \"{}\" is a system catalog",
                object.name);
  }
  catalog().require_schema_usage(role(), object);
  catalog().require_ownership(role(), object);
}

void Editor::require_creatable(ObjectId role, const Object& object) const {
  if (const Object* schema = catalog().find(object.schema)) {
    if (!schema->temporary) catalog().require_privilege(role, *schema, catalog::Privilege::Create);
  } else if (!catalog().may_create_schemas(role)) {
    throw Error(sqlstate::kInsufficientPrivilege, "permission denied for database {}",
                catalog::kDatabaseName);
  }
}

void Editor::require_schema_usage(const algebra::Statement& query) const {
  for (const algebra::ObjectUse& use : query.uses) {
    if (use.through_view == catalog::kNoObject)
      catalog().require_schema_usage(role(), *catalog().find(use.object));
  }
}

void Editor::prepare_table(const std::shared_ptr<Table>& table) {
  table->dependencies = table_dependencies(*table);
  if (context.transaction().holds_table_lock(table->id, TableLockMode::ShareRowExclusive))
    ++table->revision;
  for (catalog::Index& index : table->indexes) {
    index.schema = table->schema;
    index.owner = table->owner;
    index.temporary = table->temporary;
  }
  const auto before = std::static_pointer_cast<const Table>(catalog().share(table->id));
  if (!before || before->relation != table->relation) return;
  // A failed log takes back catalog versions, but not what they did to their relations.
  context.session.transaction.require_working_log();
  if (gains_not_null(*before, *table))
    table->nulls_until = commit_timestamp(context.session.resources.transactions.last_commit());
  context.transaction().on_rollback([before, table] { catalog::synchronize(*table, *before); });
  catalog::synchronize(*before, *table);
}

void Editor::put(std::shared_ptr<Object> object) {
  if (!catalog().find(object->owner))
    throw Error(sqlstate::kUndefinedObject, "role with OID {} has been dropped", object->owner);
  if (object->kind == ObjectKind::Table) prepare_table(std::static_pointer_cast<Table>(object));
  context.catalog_changes().put(std::move(object));
}

void Editor::edit(const Object& object, FunctionRef<void(Object&)> change) {
  if (const auto* index = object.as<catalog::Index>()) {
    Table table = lock(index->table);
    for (catalog::Index& part : table.indexes) {
      if (part.id == index->id) change(part);
    }
    return put(std::move(table));
  }
  if (object.kind != ObjectKind::Table) context.lock_definition(object.id);
  const Object* current =
      object.kind == ObjectKind::Table ? &lock(object.id) : catalog().find(object.id);
  if (current == nullptr) return;
  std::shared_ptr<Object> copy = clone(*current);
  change(*copy);
  put(std::move(copy));
}

std::shared_ptr<const mvcc::Timestamp> Editor::commit_timestamp(mvcc::Timestamp until_then) const {
  const auto commit = std::make_shared<mvcc::Timestamp>(until_then);
  execution::SessionContext& session = context.session;
  session.transaction.on_commit([commit, &transactions = session.resources.transactions] {
    *commit = transactions.last_commit() + 1;
  });
  return commit;
}

execution::CollectedResult Editor::run_on_latest(execution::StatementContext::Bind bind) {
  execution::CollectedResult result;
  context.run(bind, result, {.reads_latest = true});
  return result;
}

catalog::QualifiedName name_of(const pg::RangeVar& relation) {
  return {relation.schemaname, relation.relname};
}

catalog::QualifiedName name_of(pg::List parts) {
  pg::QualifiedName name = pg::qualified_name(parts);
  return {std::move(name.schema), std::move(name.name)};
}

void require_kind(const Object& object, ObjectKind kind) {
  if (object.kind == kind) return;
  throw Error(sqlstate::kWrongObjectType, "\"{}\" is not {} {}", object.name,
              kind == ObjectKind::Index ? "an" : "a", to_string(kind));
}

ObjectKind kind_of(PgQuery__ObjectType type) {
  switch (type) {
    case PG_QUERY__OBJECT_TYPE__OBJECT_TABLE: return ObjectKind::Table;
    case PG_QUERY__OBJECT_TYPE__OBJECT_INDEX: return ObjectKind::Index;
    case PG_QUERY__OBJECT_TYPE__OBJECT_VIEW: return ObjectKind::View;
    case PG_QUERY__OBJECT_TYPE__OBJECT_SEQUENCE: return ObjectKind::Sequence;
    case PG_QUERY__OBJECT_TYPE__OBJECT_PROCEDURE:
    case PG_QUERY__OBJECT_TYPE__OBJECT_ROUTINE: return ObjectKind::Procedure;
    case PG_QUERY__OBJECT_TYPE__OBJECT_SCHEMA: return ObjectKind::Schema;
    case PG_QUERY__OBJECT_TYPE__OBJECT_ROLE: return ObjectKind::Role;
    default:
      throw not_supported(fmt::format(
          "object type {}", pg::enumerator_words(pg_query__object_type__descriptor, type)));
  }
}

uint32_t column_position(const Table& table, std::string_view name) {
  if (const auto position = table.find_column(name)) return *position;
  throw Error(sqlstate::kUndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", name,
              table.name);
}

}  // namespace tine::ddl
