#include "ddl/drop.hpp"

#include <algorithm>

#include "catalog/spelling.hpp"
#include "ddl/objects.hpp"
#include "ddl/statements.hpp"
#include "mvcc/index.hpp"

namespace tine::ddl {
namespace {

void check_index_is_its_own(Editor& editor, const catalog::Index& index) {
  if (index.constraint == catalog::kNoObject) return;
  const std::string& table = editor.catalog().find(index.table)->name;
  throw Error(sqlstate::kDependentObjectsStillExist,
              "cannot drop index {0} because constraint {0} on table {1} requires it", index.name,
              table)
      .with_hint(fmt::format("You can drop constraint {} on table {} instead.", index.name, table));
}

void leave_to_running_statements(Editor& editor, const std::shared_ptr<mvcc::Index>& tree) {
  editor.context.transaction().on_rollback([tree] { tree->set_dropped_concurrently(false); });
  tree->set_dropped_concurrently(true);
}

}  // namespace

void remove_parts_requiring(Table& table, ObjectId required,
                            FunctionRef<void(std::string_view part)> announce) {
  const auto goes = [&](bool depends, std::string_view name) {
    if (depends) announce(fmt::format("constraint {} on", name));
    return depends;
  };
  std::erase_if(table.foreign_keys, [&](const catalog::ForeignKey& key) {
    return goes(key.referenced_index == required, key.name);
  });
  std::erase_if(table.checks, [&](const catalog::Check& check) {
    return goes(std::ranges::count(binder::required_by_check(table, check), required) > 0,
                check.name);
  });
  for (catalog::Column& column : table.columns) {
    if (column.sequence == required) {
      column.sequence = catalog::kNoObject;
      column.identity = catalog::Identity::None;
    }
    if (std::ranges::count(binder::required_by_default(column), required) == 0) continue;
    announce(fmt::format("default value for column {} of", column.name));
    column.default_value = {};
  }
  std::erase(table.dependencies, required);
}

Dropper::Dropper(Editor& editor, PgQuery__DropBehavior behavior)
    : Dropper(editor,
              behavior == PG_QUERY__DROP_BEHAVIOR__DROP_CASCADE ? Mode::Cascade : Mode::Restrict) {}

void Dropper::drop(std::span<const ObjectId> ids) {
  doomed_.insert(doomed_.end(), ids.begin(), ids.end());
  for (const ObjectId id : ids) remove(id);
}

bool Dropper::is_doomed(ObjectId id) const { return std::ranges::count(doomed_, id) != 0; }

std::string Dropper::describe(const Object& object) const {
  return fmt::format("{} {}", to_string(object.kind),
                     visible_sql(editor_.catalog(), editor_.path(), object));
}

void Dropper::cascade(std::string_view cause, std::string_view dependent) const {
  if (mode_ == Mode::Cascade) editor_.notice("drop cascades to {}", dependent);
  if (mode_ != Mode::Restrict) return;
  throw Error(sqlstate::kDependentObjectsStillExist,
              "cannot drop {} because other objects depend on it", cause)
      .with_detail(fmt::format("{} depends on {}", dependent, cause))
      .with_hint("Use DROP ... CASCADE to drop the dependent objects too.");
}

void Dropper::remove(ObjectId id) {
  const Object* object = editor_.catalog().find(id);
  if (object == nullptr) return;
  if (object->kind == ObjectKind::Table) object = &editor_.lock(id);
  const std::string cause = describe(*object);
  if (const auto* index = object->as<catalog::Index>()) {
    editor_.lock(index->table);
    remove_dependents(*index, cause);
    Table table = editor_.lock(index->table);
    std::erase_if(table.indexes, [&](const catalog::Index& part) { return part.id == id; });
    return editor_.put(std::move(table));
  }
  if (object->kind == ObjectKind::Schema) {
    remove_dependents(*object, cause);
    return editor_.drop(id);
  }
  // It goes first, so that a cycle of dependencies ends here.
  editor_.drop(id);
  remove_dependents(*object, cause);
  if (const auto* table = object->as<Table>()) {
    for (const catalog::Index& index : table->indexes) remove_dependents(index, cause);
    for (const catalog::Column& column : table->columns) remove(column.sequence);
  }
}

void Dropper::remove_dependents(const Object& object, const std::string& cause) {
  std::vector<const Object*> dependents = editor_.catalog().dependents(object.id);
  // A schema's tables take their own sequences with them.
  std::ranges::sort(dependents, {},
                    [](const Object* each) { return std::pair(each->kind, each->id); });
  for (const Object* dependent : dependents) {
    if (!editor_.catalog().find(dependent->id)) continue;
    if (is_doomed(dependent->id)) {
      remove(dependent->id);
    } else if (dependent->kind == ObjectKind::Table && object.kind != ObjectKind::Schema) {
      release(editor_.lock(dependent->id), object.id, cause);
    } else {
      cascade(cause, describe(*dependent));
      remove(dependent->id);
    }
  }
}

void Dropper::release(Table table, ObjectId required, const std::string& cause) {
  const std::string description = describe(table);
  for (const catalog::Column& column : table.columns) {
    if (column.sequence != required || column.identity == catalog::Identity::None) continue;
    throw Error(sqlstate::kDependentObjectsStillExist,
                "cannot drop {} because column {} of {} requires it", cause, column.name,
                description);
  }
  remove_parts_requiring(table, required, [&](std::string_view part) {
    cascade(cause, fmt::format("{} {}", part, description));
  });
  editor_.put(std::move(table));
}

void drop(Editor& editor, const pg::DropStmt& statement) {
  if (statement.concurrent) editor.context.require_no_block("DROP INDEX CONCURRENTLY");
  // A cascade takes foreign keys away, which no statement may be relying on.
  const bool concurrently =
      statement.concurrent && statement.behavior != PG_QUERY__DROP_BEHAVIOR__DROP_CASCADE;
  if (concurrently) editor.lock_mode = TableLockMode::ShareUpdateExclusive;
  const ObjectKind kind = kind_of(statement.remove_type);
  std::vector<ObjectId> ids;
  for (const pg::Node* name : PG_LIST(statement, objects)) {
    const Object* object = open_object(editor, kind, *name, statement.missing_ok);
    if (object == nullptr) continue;
    if (const auto* index = object->as<catalog::Index>()) check_index_is_its_own(editor, *index);
    if (concurrently) leave_to_running_statements(editor, object->as<catalog::Index>()->tree);
    ids.push_back(object->id);
  }
  Dropper(editor, statement.behavior).drop(ids);
}

}  // namespace tine::ddl
