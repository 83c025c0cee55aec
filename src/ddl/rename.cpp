#include <algorithm>

#include "catalog/layout.hpp"
#include "ddl/names.hpp"
#include "ddl/objects.hpp"
#include "ddl/roles.hpp"
#include "ddl/statements.hpp"

namespace tine::ddl {
namespace {

void rename_among(auto& columns, const Object& relation, std::string_view from,
                  std::string_view to) {
  const auto find = [&](std::string_view name) {
    return std::ranges::find_if(columns, [&](const auto& column) { return column.name == name; });
  };
  if (find(from) == columns.end())
    throw Error(sqlstate::kUndefinedColumn, "column \"{}\" does not exist", from);
  if (find(to) != columns.end()) {
    throw Error(sqlstate::kDuplicateColumn, "column \"{}\" of relation \"{}\" already exists", to,
                relation.name);
  }
  find(from)->name = to;
}

void rename_column(Editor& editor, const Object& relation, std::string_view from,
                   std::string_view to) {
  if (const auto* original = relation.as<catalog::View>()) {
    catalog::View view = *original;
    rename_among(view.columns, view, from, to);
    editor.put(std::move(view));
  } else {
    require_kind(relation, ObjectKind::Table);
    Table table = *relation.as<Table>();
    column_position(table, from);  // Refuses a dropped one.
    rename_among(table.columns, table, from, to);
    catalog::respell_layout(table, from, to);
    editor.put(std::move(table));
  }
}

void rename_constraint(Editor& editor, Table table, std::string_view from, std::string_view to) {
  if (!has_constraint(table, from)) {
    throw Error(sqlstate::kUndefinedObject, "constraint \"{}\" for table \"{}\" does not exist",
                from, table.name);
  }
  if (has_constraint(table, to)) {
    throw Error(sqlstate::kDuplicateObject, "constraint \"{}\" for relation \"{}\" already exists",
                to, table.name);
  }
  const auto rename_in = [&](auto& parts) {
    for (auto& part : parts) {
      if (part.name == from) part.name = to;
    }
  };
  rename_in(table.checks);
  rename_in(table.foreign_keys);
  rename_in(table.indexes);
  editor.put(std::move(table));
}

const Object* object_to_rename(Editor& editor, const pg::RenameStmt& statement) {
  const ObjectKind kind = kind_of(statement.rename_type);
  if (kind == ObjectKind::Role || kind == ObjectKind::Schema)
    check_not_reserved(kind, statement.newname);
  if (kind == ObjectKind::Role) {
    const catalog::Role& role = editor.catalog().role(statement.subname);
    if (role.id == editor.role()) throw not_supported("renaming the session's user");
    require_role_administration(editor, role);
    return &role;
  }
  if (kind == ObjectKind::Schema) return open_object(editor, kind, {{}, statement.subname});
  if (kind == ObjectKind::Procedure) return open_object(editor, kind, *statement.object);
  if (kind == ObjectKind::Index) editor.lock_mode = std::nullopt;
  const Object* relation = editor.open(name_of(*statement.relation), statement.missing_ok);
  if (relation && kind != ObjectKind::Table) require_kind(*relation, kind);
  return relation;
}

}  // namespace

void rename(Editor& editor, const pg::RenameStmt& statement) {
  const bool of_column = statement.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_COLUMN;
  if (of_column || statement.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_TABCONSTRAINT) {
    const Object* relation = editor.open(name_of(*statement.relation), statement.missing_ok);
    if (relation == nullptr) return;
    if (of_column) return rename_column(editor, *relation, statement.subname, statement.newname);
    require_kind(*relation, ObjectKind::Table);
    return rename_constraint(editor, *relation->as<Table>(), statement.subname, statement.newname);
  }
  if (const Object* object = object_to_rename(editor, statement)) {
    // A new name can hide another from a search path, just as a new object can.
    if (object->kind != ObjectKind::Role) editor.require_creatable(editor.role(), *object);
    editor.edit(*object, [&](Object& copy) { copy.name = statement.newname; });
  }
}

}  // namespace tine::ddl
