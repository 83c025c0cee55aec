#include <algorithm>

#include "catalog/layout.hpp"
#include "ddl/alter_columns.hpp"
#include "ddl/constraints.hpp"
#include "ddl/drop.hpp"
#include "ddl/names.hpp"
#include "ddl/objects.hpp"
#include "ddl/reshape.hpp"
#include "ddl/statements.hpp"
#include "ddl/storage.hpp"
#include "ddl/storage_options.hpp"
#include "parser/reflection.hpp"

namespace tine::ddl {
namespace {

/// False, after a notice, if it is missing and the command allows for that.
bool require_constraint(Editor& editor, const Table& table, const pg::AlterTableCmd& command) {
  if (has_constraint(table, command.name)) return true;
  Error missing(sqlstate::kUndefinedObject, "constraint \"{}\" of relation \"{}\" does not exist",
                command.name, table.name);
  if (!command.missing_ok) throw std::move(missing);
  editor.notice("{}, skipping", missing.message);
  return false;
}

void drop_constraint(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  if (!require_constraint(editor, table, command)) return;
  const auto is_it = [&](const auto& part) { return part.name == command.name; };
  if (std::erase_if(table.checks, is_it) + std::erase_if(table.foreign_keys, is_it) != 0)
    return editor.put(std::move(table));
  Dropper(editor, command.behavior).drop(std::ranges::find_if(table.indexes, is_it)->id);
}

void validate_constraint(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  require_constraint(editor, table, command);
  const auto validate_among = [&](auto& constraints, auto validate) {
    for (auto& constraint : constraints) {
      if (constraint.name != command.name || constraint.validated) continue;
      validate(editor, table, constraint);
      constraint.validated = true;
    }
  };
  validate_among(table.checks, validate_check);
  validate_among(table.foreign_keys, validate_foreign_key);
  editor.put(std::move(table));
}

void change_options(Editor& editor, Table table, const pg::AlterTableCmd& command, bool reset) {
  apply_storage_options(table.options, pg::items(*command.def), reset);
  catalog::declared_layout(table);  // Refuses a bad one.
  editor.put(std::move(table));
}

void apply_table_command(Editor& editor, const Table& table, const pg::AlterTableCmd& command) {
  switch (command.subtype) {
    case PG_QUERY__ALTER_TABLE_TYPE__AT_AddColumn: return add_column(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropColumn: return drop_column(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_AlterColumnType:
      return change_column_type(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_ColumnDefault:
      return change_default(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetNotNull:
      return change_not_null(editor, table, command, true);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropNotNull:
      return change_not_null(editor, table, command, false);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_AddIdentity: return add_identity(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetIdentity: return change_identity(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropIdentity: return drop_identity(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_AddConstraint:
      return add_validated_constraints(editor, table, {{command.def->constraint, {}}});
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropConstraint:
      return drop_constraint(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_ValidateConstraint:
      return validate_constraint(editor, table, command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetRelOptions:
      return change_options(editor, table, command, false);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_ResetRelOptions:
      return change_options(editor, table, command, true);
    // Storage hints, accepted without effect.
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetStatistics:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetStorage:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetCompression:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetOptions:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_ResetOptions:
      column_position(table, command.name);
      return check_column_hint(command);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetLogged:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetUnLogged:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropOids: return;
    default:
      throw not_supported(
          "ALTER TABLE " +
          pg::enumerator_words(pg_query__alter_table_type__descriptor, command.subtype));
  }
}

/// PostgreSQL's, but for the option that moves a table's values.
TableLockMode lock_mode_of(const pg::AlterTableCmd& command) {
  const auto is_layout = [](const pg::Node* option) {
    return option->def_elem->defname == catalog::kLayoutOption;
  };
  switch (command.subtype) {
    case PG_QUERY__ALTER_TABLE_TYPE__AT_AddConstraint:
      return command.def->constraint->contype == PG_QUERY__CONSTR_TYPE__CONSTR_FOREIGN
                 ? TableLockMode::ShareRowExclusive
                 : TableLockMode::AccessExclusive;
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetRelOptions:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_ResetRelOptions:
      return std::ranges::any_of(pg::items(*command.def), is_layout)
                 ? TableLockMode::AccessExclusive
                 : TableLockMode::ShareUpdateExclusive;
    case PG_QUERY__ALTER_TABLE_TYPE__AT_ValidateConstraint:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetStatistics:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetOptions:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_ResetOptions: return TableLockMode::ShareUpdateExclusive;
    default: return TableLockMode::AccessExclusive;
  }
}

}  // namespace

void alter_table(Editor& editor, const pg::AlterTableStmt& statement) {
  const ObjectKind kind = kind_of(statement.objtype);
  TableLockMode strongest = TableLockMode::ShareUpdateExclusive;
  for (const pg::Node* node : PG_LIST(statement, cmds))
    strongest = std::max(strongest, lock_mode_of(*node->alter_table_cmd));
  editor.lock_mode = strongest;
  const Object* relation = editor.open(name_of(*statement.relation), statement.missing_ok);
  if (relation == nullptr) return;
  if (kind != ObjectKind::Table) require_kind(*relation, kind);
  for (const pg::Node* node : PG_LIST(statement, cmds)) {
    const pg::AlterTableCmd& command = *node->alter_table_cmd;
    if (command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_ChangeOwner) {
      change_owner(editor, *relation, resolve_role(editor, *command.newowner));
      continue;
    }
    if (kind != ObjectKind::Table)
      throw not_supported(fmt::format("altering a {} in this way", to_string(kind)));
    require_kind(*relation, ObjectKind::Table);
    apply_table_command(editor, editor.lock(relation->id), command);
  }
}

}  // namespace tine::ddl
