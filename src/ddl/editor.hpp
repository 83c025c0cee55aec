#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "binder/binder.hpp"
#include "binder/stored/definitions.hpp"
#include "catalog/catalog.hpp"
#include "execution/collected_result.hpp"
#include "execution/statement_context.hpp"
#include "parser/tree.hpp"

namespace tine::ddl {

using catalog::Object;
using catalog::ObjectId;
using catalog::ObjectKind;
using catalog::Table;
using mvcc::TableLockMode;

/// One DDL statement's way to the catalog. The objects that it returns live until the statement
/// ends, but a put(), a drop() or a lock may leave them out of date.
class Editor {
 public:
  /// `text` is what the locations in the statement's tree refer to.
  Editor(execution::StatementContext& context, std::string_view text)
      : context(context), text(text) {}

  const catalog::Catalog& catalog() const { return context.catalog(); }
  const catalog::SearchPath& path() const { return context.session.search_path(); }
  ObjectId role() const { return context.session.role; }
  binder::Definer definer() const { return {catalog(), path(), context.session.environment}; }
  ObjectId new_id() const { return context.catalog_changes().store().new_id(); }

  /// Where a new object goes, if the role may create there. Makes the temporary schema on demand.
  const catalog::Schema& target_schema(std::string_view named, bool temporary);
  const catalog::Schema& target_schema(const pg::RangeVar& name);
  /// False, after a notice, if the relation exists and `if_not_exists`; 42P07 without that.
  bool is_free(const catalog::Schema& schema, std::string_view name, bool if_not_exists) const;

  /// An object that the current role owns, not yet in the catalog. It needs CREATE on the schema.
  template <class T>
  T make(const catalog::Schema& schema, std::string_view name) const {
    T object;
    object.id = new_id();
    object.name = name;
    object.schema = schema.id;
    object.owner = role();
    object.temporary = schema.temporary;
    require_creatable(role(), object);
    return object;
  }

  /// Finds a relation that the role owns, and locks it if it is a table or an index of one. Null,
  /// after a notice, if there is none and `missing_ok`.
  const Object* open(const catalog::QualifiedName& name, bool missing_ok = false);
  /// Locks a table and its definition, and returns its current version; 40001 if it has been
  /// dropped.
  const Table& lock(ObjectId table);
  /// Throws 42501 unless the role owns the object, may use its schema, and the object is not one of
  /// the system's.
  void require_alterable(const Object& object) const;
  /// Throws 42501 unless `role` may create such an object: in its schema, or else in the database.
  void require_creatable(ObjectId role, const Object& object) const;
  /// Throws 42501 unless the role may use the schema of all that a query names. For one that is
  /// bound but not run.
  void require_schema_usage(const algebra::Statement& query) const;

  /// Creates the object, or replaces the one with its id. A table must be locked, unless it is new.
  void put(std::shared_ptr<Object> object);
  template <class T>
    requires std::is_base_of_v<Object, T>
  void put(T object) {
    put(std::make_shared<T>(std::move(object)));
  }
  /// Puts an edited copy of any object, an index included, locking it first.
  void edit(const Object& object, FunctionRef<void(Object&)> change);
  void drop(ObjectId id) { context.catalog_changes().drop(id); }

  /// Holds `until_then`, and from this transaction's commit on, that commit's timestamp.
  std::shared_ptr<const mvcc::Timestamp> commit_timestamp(mvcc::Timestamp until_then) const;

  /// Runs a plan on the latest rows of locked tables, whatever the transaction's snapshot.
  execution::CollectedResult run_on_latest(execution::StatementContext::Bind bind);

  template <class... Args>
  void notice(fmt::format_string<Args...> format, Args&&... args) const {
    context.notice(execution::Severity::Notice,
                   Error(sqlstate::kSuccessfulCompletion, format, std::forward<Args>(args)...));
  }

  execution::StatementContext& context;
  const std::string_view text;
  /// What open(), lock() and edit() take on a table, beside the lock on its definition.
  std::optional<TableLockMode> lock_mode = TableLockMode::AccessExclusive;

 private:
  const catalog::Schema& temporary_schema();
  void prepare_table(const std::shared_ptr<Table>& table);
};

catalog::QualifiedName name_of(const pg::RangeVar& relation);
catalog::QualifiedName name_of(pg::List parts);

/// Throws 42809 unless the object is of that kind.
void require_kind(const Object& object, ObjectKind kind);
/// The kind that a statement names; 0A000 for those that Tine does not have.
ObjectKind kind_of(PgQuery__ObjectType type);

/// Throws 42703 if there is no such column.
uint32_t column_position(const Table& table, std::string_view name);

}  // namespace tine::ddl
