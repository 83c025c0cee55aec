#include "catalog/catalog.hpp"

#include <algorithm>
#include <atomic>
#include <limits>

#include "base/error.hpp"
#include "catalog/footprint.hpp"

namespace tine::catalog {
namespace {

constexpr ObjectId kLastObject = std::numeric_limits<ObjectId>::max();
constexpr std::string_view kSystemSchemaName = "pg_catalog";
constexpr std::string_view kTemporaryAlias = "pg_temp";

constinit std::atomic<uint64_t> last_version{0};

ObjectPtr built_in_schema(ObjectId id, std::string_view name) {
  auto schema = std::make_shared<Schema>();
  schema->id = id;
  schema->name = name;
  schema->grants = {{kEveryRole, bit_of(Privilege::Usage)}};
  return schema;
}

std::vector<ObjectId> constraint_ids(const Table& table) {
  std::vector<ObjectId> ids;
  for (const Index& index : table.indexes) {
    if (index.constraint != kNoObject) ids.push_back(index.constraint);
  }
  for (const Check& check : table.checks) ids.push_back(check.id);
  for (const ForeignKey& key : table.foreign_keys) ids.push_back(key.id);
  return ids;
}

Error name_taken(const Object& object) {
  switch (object.kind) {
    case ObjectKind::Role:
      return {sqlstate::kDuplicateObject, "role \"{}\" already exists", object.name};
    case ObjectKind::Schema:
      return {sqlstate::kDuplicateSchema, "schema \"{}\" already exists", object.name};
    case ObjectKind::Procedure:
      return {sqlstate::kDuplicateFunction, "procedure \"{}\" already exists", object.name};
    default: return {sqlstate::kDuplicateTable, "relation \"{}\" already exists", object.name};
  }
}

}  // namespace

Catalog::Catalog() : version_(++last_version) {
  auto first = std::make_shared<Role>();
  first->id = kFirstRole;
  first->name = "tine";
  first->superuser = first->can_login = first->can_create_roles = true;
  first->can_create_databases = first->can_replicate = first->bypasses_row_security = true;
  link(first);
  link(built_in_schema(kSystemSchema, kSystemSchemaName));
  link(built_in_schema(kPublicSchema, "public"));
  link(built_in_schema(kInformationSchema, "information_schema"));
}

Catalog::Catalog(const Catalog& other)
    : version_(++last_version),
      by_id_(other.by_id_),
      by_constraint_(other.by_constraint_),
      by_name_(other.by_name_),
      dependents_(other.dependents_) {}

Catalog::Catalog(const Catalog& other, Footprint& footprint) : Catalog(other) {
  version_ = other.version_;
  footprint_ = &footprint;
}

const Catalog::Entry* Catalog::entry_of(ObjectId id) const {
  const Entry* entry = by_id_.find(id);
  if (footprint_) footprint_->objects_.try_emplace(id, entry ? entry->object : nullptr);
  return entry;
}

void Catalog::record(const Object* object) const {
  if (object) entry_of(object->id);
}

const Object* Catalog::find(ObjectId id) const {
  const Entry* entry = entry_of(id);
  return entry ? entry->object.get() : nullptr;
}

const Table* Catalog::table_of_constraint(ObjectId id) const {
  const Table* const* found = by_constraint_.find(id);
  const Table* table = found ? *found : nullptr;
  if (footprint_) record(footprint_->constraints_[id] = table);
  return table;
}

const Table* Catalog::table_of_sequence(ObjectId id) const {
  for (const Object* dependent : dependents(id)) {
    const auto* table = dependent->as<Table>();
    if (table && std::ranges::count(table->columns, id, &Column::sequence) != 0) return table;
  }
  return nullptr;
}

ObjectPtr Catalog::share(ObjectId id) const {
  const Entry* entry = entry_of(id);
  return entry ? entry->object : nullptr;
}

const Object* Catalog::lookup(NameClass names, ObjectId schema, std::string_view name) const {
  const Object* const* found = by_name_.find(std::tuple(schema, names, name));
  const Object* object = found ? *found : nullptr;
  if (footprint_) record(footprint_->names_[{schema, names, std::string(name)}] = object);
  return object;
}

const Object* Catalog::search(NameClass names, const QualifiedName& name,
                              const SearchPath& path) const {
  const auto look_in = [&](std::string_view schema_name) {
    const Schema* schema = find_schema(schema_name, path);
    return schema ? lookup(names, schema->id, name.name) : nullptr;
  };
  if (!name.schema.empty()) return look_in(name.schema);
  for (const std::string_view implicit : {kTemporaryAlias, kSystemSchemaName}) {
    if (std::ranges::find(path.schemas, implicit) != path.schemas.end()) continue;
    if (const Object* found = look_in(implicit)) return found;
  }
  for (const std::string& schema : path.schemas) {
    if (const Object* found = look_in(schema)) return found;
  }
  return nullptr;
}

const Role* Catalog::find_role(std::string_view name) const {
  return static_cast<const Role*>(lookup(NameClass::Role, kNoObject, name));
}

const Schema* Catalog::find_schema(std::string_view name, const SearchPath& path) const {
  if (name == kTemporaryAlias) name = path.temporary_schema;
  const auto* schema = static_cast<const Schema*>(lookup(NameClass::Schema, kNoObject, name));
  const bool of_another_session = schema && schema->temporary && name != path.temporary_schema;
  return of_another_session ? nullptr : schema;
}

const Object* Catalog::find_relation(const QualifiedName& name, const SearchPath& path) const {
  return search(NameClass::Relation, name, path);
}

const Object* Catalog::find_relation(ObjectId schema, std::string_view name) const {
  return lookup(NameClass::Relation, schema, name);
}

const Procedure* Catalog::find_procedure(const QualifiedName& name, const SearchPath& path) const {
  return static_cast<const Procedure*>(search(NameClass::Procedure, name, path));
}

const Procedure* Catalog::find_procedure(ObjectId schema, std::string_view name) const {
  return static_cast<const Procedure*>(lookup(NameClass::Procedure, schema, name));
}

const Role& Catalog::role(std::string_view name) const {
  if (const Role* found = find_role(name)) return *found;
  throw Error(sqlstate::kUndefinedObject, "role \"{}\" does not exist", name);
}

const Schema& Catalog::schema(std::string_view name, const SearchPath& path) const {
  if (const Schema* found = find_schema(name, path)) return *found;
  throw Error(sqlstate::kInvalidSchemaName, "schema \"{}\" does not exist", name);
}

const Object& Catalog::relation(const QualifiedName& name, const SearchPath& path) const {
  if (const Object* found = find_relation(name, path)) return *found;
  throw Error(sqlstate::kUndefinedTable, "relation \"{}\" does not exist", to_string(name));
}

const Table& Catalog::table(const QualifiedName& name, const SearchPath& path) const {
  if (const auto* found = relation(name, path).as<Table>()) return *found;
  throw Error(sqlstate::kWrongObjectType, "\"{}\" is not a table", name.name);
}

const Procedure& Catalog::procedure(const QualifiedName& name, const SearchPath& path) const {
  if (const Procedure* found = find_procedure(name, path)) return *found;
  throw Error(sqlstate::kUndefinedFunction, "procedure {} does not exist", to_string(name));
}

const Schema* Catalog::current_schema(const SearchPath& path) const {
  for (const std::string& name : path.schemas) {
    if (const Schema* found = find_schema(name, path)) return found;
  }
  return nullptr;
}

void Catalog::for_each(FunctionRef<void(const Object&)> visit) const {
  if (footprint_) footprint_->listed_version_ = version_;
  by_id_.for_range(0, kLastObject, [&](ObjectId id, const Entry& entry) {
    if (footprint_) footprint_->objects_.try_emplace(id, entry.object);
    visit(*entry.object);
  });
}

std::vector<const Object*> Catalog::dependents(ObjectId id) const {
  std::vector<const Object*> found;
  dependents_.for_range({id, 0}, {id, kLastObject},
                        [&](const auto&, const Object* object) { found.push_back(object); });
  if (footprint_) {
    for (const Object* object : footprint_->dependents_[id] = found) record(object);
  }
  return found;
}

std::vector<Reference> Catalog::references_to(const Table& table) const {
  std::vector<Reference> references;
  for (const Index& index : table.indexes) {
    for (const Object* dependent : dependents(index.id)) {
      const auto* referrer = dependent->as<Table>();
      if (referrer == nullptr) continue;
      for (const ForeignKey& key : referrer->foreign_keys) {
        if (key.referenced_index == index.id) references.push_back({referrer, &key});
      }
    }
  }
  return references;
}

void Catalog::apply(const Change& change) {
  if (find(change.object().id) != change.before.get()) {
    throw Error(sqlstate::kSerializationFailure,
                "could not serialize access due to a concurrent change of {} \"{}\"",
                to_string(change.object().kind), change.object().name);
  }
  if (change.before) unlink(*change.before);
  if (change.after) link(change.after);
}

Catalog::NameKey Catalog::key_of(const Object& object) {
  switch (object.kind) {
    case ObjectKind::Role: return {kNoObject, NameClass::Role, object.name};
    case ObjectKind::Schema: return {kNoObject, NameClass::Schema, object.name};
    case ObjectKind::Procedure: return {object.schema, NameClass::Procedure, object.name};
    default: return {object.schema, NameClass::Relation, object.name};
  }
}

void Catalog::link(const ObjectPtr& object) {
  NameKey key = key_of(*object);
  if (by_name_.find(key)) throw name_taken(*object);
  by_name_.put(std::move(key), object.get());
  by_id_.put(object->id, {object, version_});
  if (object->kind == ObjectKind::Index) return;
  for (const ObjectId required : requirements(*object))
    dependents_.put({required, object->id}, object.get());
  if (const auto* table = object->as<Table>()) {
    for (const Index& index : table->indexes) link(ObjectPtr(object, &index));
    for (const ObjectId id : constraint_ids(*table)) by_constraint_.put(id, table);
  }
}

void Catalog::unlink(const Object& object) {
  if (const auto* table = object.as<Table>()) {
    for (const Index& index : table->indexes) unlink(index);
    for (const ObjectId id : constraint_ids(*table)) by_constraint_.erase(id);
  }
  for (const ObjectId required : requirements(object)) dependents_.erase({required, object.id});
  by_name_.erase(key_of(object));
  by_id_.erase(object.id);
}

}  // namespace tine::catalog
