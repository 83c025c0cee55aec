#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/function_ref.hpp"
#include "catalog/object.hpp"
#include "catalog/persistent_map.hpp"
#include "catalog/procedure.hpp"
#include "catalog/role.hpp"
#include "catalog/search_path.hpp"
#include "catalog/sequence.hpp"
#include "catalog/table.hpp"
#include "catalog/view.hpp"

namespace tine::catalog {

class Catalog;
class Footprint;
using CatalogPtr = std::shared_ptr<const Catalog>;

/// Creates an object (no `before`), drops one (no `after`), or replaces one. Never an Index.
struct Change {
  const Object& object() const { return after ? *after : *before; }

  ObjectPtr before;
  ObjectPtr after;
};

/// A foreign key, and the table that it belongs to.
struct Reference {
  const Table* table = nullptr;
  const ForeignKey* key = nullptr;
};

/// One version of all schema objects. Pointers into it live as long as it does. The find
/// functions return null for what does not exist; the others throw.
class Catalog {
 public:
  /// With the role "tine" and the schemas pg_catalog, information_schema and public.
  Catalog();
  /// Takes constant time, and a version number of its own.
  Catalog(const Catalog& other);
  Catalog& operator=(const Catalog&) = delete;

  /// This version again, but noting in `footprint` whatever it is asked. For one thread.
  Catalog recording(Footprint& footprint) const { return {*this, footprint}; }

  /// No other version in the process has the same, and later commits have higher ones.
  uint64_t version() const { return version_; }
  /// The version that created or last changed the object, which must exist.
  uint64_t version_of(ObjectId id) const { return by_id_.find(id)->version; }

  const Object* find(ObjectId id) const;
  template <class T>
  const T* find(ObjectId id) const {
    const Object* object = find(id);
    return object ? object->as<T>() : nullptr;
  }
  const Table* table_of_constraint(ObjectId id) const;
  /// The table of the serial or identity column, or the one in OWNED BY, that has this sequence.
  const Table* table_of_sequence(ObjectId id) const;
  /// Keeps the object alive beyond this version.
  ObjectPtr share(ObjectId id) const;

  const Role* find_role(std::string_view name) const;
  const Schema* find_schema(std::string_view name, const SearchPath& path = {}) const;
  /// A Table, View, SystemTable, Sequence or Index.
  const Object* find_relation(const QualifiedName& name, const SearchPath& path) const;
  const Object* find_relation(ObjectId schema, std::string_view name) const;
  const Procedure* find_procedure(const QualifiedName& name, const SearchPath& path) const;
  const Procedure* find_procedure(ObjectId schema, std::string_view name) const;

  const Role& role(std::string_view name) const;
  const Schema& schema(std::string_view name, const SearchPath& path = {}) const;
  const Object& relation(const QualifiedName& name, const SearchPath& path) const;
  const Table& table(const QualifiedName& name, const SearchPath& path) const;
  const Procedure& procedure(const QualifiedName& name, const SearchPath& path) const;

  /// The first schema of the path that exists, where unqualified names are created.
  const Schema* current_schema(const SearchPath& path) const;

  /// In the order of their ids, indexes included.
  void for_each(FunctionRef<void(const Object&)> visit) const;
  template <class T>
  std::vector<const T*> all() const {
    std::vector<const T*> found;
    for_each([&](const Object& object) {
      if (const T* wanted = object.as<T>()) found.push_back(wanted);
    });
    return found;
  }

  /// The objects that have `id` among their requirements().
  std::vector<const Object*> dependents(ObjectId id) const;
  /// The foreign keys that refer to `table`, its own included.
  std::vector<Reference> references_to(const Table& table) const;

  bool is_superuser(ObjectId role) const;
  /// Whether `role` is `group`, inherits from it, or is a superuser.
  bool acts_as(ObjectId role, ObjectId group) const;
  /// Whether `role` is `group` or a member of it, however indirectly.
  bool is_member(ObjectId role, ObjectId group) const;
  bool has_privilege(ObjectId role, const Object& object, Privilege privilege) const;
  /// Whether `role` has SELECT on the relation, and USAGE on its schema.
  bool may_read(ObjectId role, const Object& relation) const;
  /// Whether `role` has CREATE on the database.
  bool may_create_schemas(ObjectId role) const;
  /// Throws 42501 unless `role` has USAGE on the object's schema, if it is in one.
  void require_schema_usage(ObjectId role, const Object& object) const;
  /// Throws 42501 unless `role` has the privilege, and USAGE on the object's schema.
  void require_privilege(ObjectId role, const Object& object, Privilege privilege) const;
  void require_ownership(ObjectId role, const Object& object) const;

  /// Edits a version that nobody else sees yet. Refuses a name that is taken, and with 40001 a
  /// change whose `before` is not what this version holds; the version is then unusable.
  void apply(const Change& change);

 private:
  friend class Footprint;

  /// Names clash only within one of these, and within one schema.
  enum class NameClass : uint8_t { Role, Schema, Relation, Procedure };
  using NameKey = std::tuple<ObjectId, NameClass, std::string>;

  struct Entry {
    ObjectPtr object;
    uint64_t version = 0;
  };

  Catalog(const Catalog& other, Footprint& footprint);

  static NameKey key_of(const Object& object);
  const Entry* entry_of(ObjectId id) const;
  /// Has the footprint keep an object that was found by other means than its id.
  void record(const Object* object) const;
  const Object* lookup(NameClass names, ObjectId schema, std::string_view name) const;
  const Object* search(NameClass names, const QualifiedName& name, const SearchPath& path) const;
  void link(const ObjectPtr& object);
  void unlink(const Object& object);

  uint64_t version_;
  Footprint* footprint_ = nullptr;
  PersistentMap<ObjectId, Entry> by_id_;
  PersistentMap<ObjectId, const Table*> by_constraint_;
  PersistentMap<NameKey, const Object*> by_name_;
  /// Keyed by the required object, then the one that requires it.
  PersistentMap<std::pair<ObjectId, ObjectId>, const Object*> dependents_;
};

}  // namespace tine::catalog
