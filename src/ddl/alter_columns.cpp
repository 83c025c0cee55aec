#include "ddl/alter_columns.hpp"

#include "ddl/columns.hpp"
#include "ddl/drop.hpp"
#include "ddl/sequences.hpp"

namespace tine::ddl {
namespace {

Error wrong_column_state(const Table& table, uint32_t position, std::string_view complaint) {
  return {sqlstate::kObjectNotInPrerequisiteState, "column \"{}\" of relation \"{}\" {}",
          table.columns[position].name, table.name, complaint};
}

}  // namespace

void refuse_for_identity(const Table& table, uint32_t position) {
  if (table.columns[position].identity == catalog::Identity::None) return;
  Error error = wrong_column_state(table, position, "is an identity column");
  error.state = sqlstate::kSyntaxError;
  throw std::move(error);
}

void change_default(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const uint32_t position = column_position(table, command.name);
  refuse_for_identity(table, position);
  set_default(editor, table.columns[position], command.def);
  editor.put(std::move(table));
}

void add_identity(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const uint32_t position = column_position(table, command.name);
  const catalog::Column& column = table.columns[position];
  if (!column.not_null)
    throw wrong_column_state(table, position,
                             "must be declared NOT NULL before identity can be added");
  if (!column.default_value.empty() || column.sequence != catalog::kNoObject)
    throw wrong_column_state(table, position, "already has a default value or a sequence");
  make_identity(editor, table, position, *command.def->constraint);
  editor.put(std::move(table));
}

void change_identity(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const uint32_t position = column_position(table, command.name);
  catalog::Column& column = table.columns[position];
  if (column.identity == catalog::Identity::None)
    throw wrong_column_state(table, position, "is not an identity column");
  for (const pg::Node* option : pg::items(*command.def)) {
    if (option->def_elem->defname != std::string_view("generated")) continue;
    const bool always = pg::option_integer(*option->def_elem) == 'a';
    column.identity = always ? catalog::Identity::Always : catalog::Identity::ByDefault;
  }
  catalog::Sequence sequence = *editor.catalog().find<catalog::Sequence>(column.sequence);
  redefine_sequence(editor, sequence, pg::items(*command.def));
  editor.put(std::move(sequence));
  editor.put(std::move(table));
}

void drop_identity(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const uint32_t position = column_position(table, command.name);
  catalog::Column& column = table.columns[position];
  if (column.identity == catalog::Identity::None) {
    Error error = wrong_column_state(table, position, "is not an identity column");
    if (!command.missing_ok) throw std::move(error);
    return editor.notice("{}, skipping", error.message);
  }
  const ObjectId sequence = std::exchange(column.sequence, catalog::kNoObject);
  column.identity = catalog::Identity::None;
  column.default_value = {};
  editor.put(std::move(table));
  Dropper(editor, Dropper::Mode::Restrict).drop(sequence);
}

}  // namespace tine::ddl
