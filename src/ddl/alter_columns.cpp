#include "ddl/alter_columns.hpp"

#include <algorithm>

#include "catalog/layout.hpp"
#include "ddl/columns.hpp"
#include "ddl/constraints.hpp"
#include "ddl/drop.hpp"
#include "ddl/sequences.hpp"
#include "ddl/sql_text.hpp"
#include "ddl/storage.hpp"
#include "ddl/views.hpp"
#include "types/cast.hpp"

namespace tine::ddl {
namespace {

bool has_position(const std::vector<uint32_t>& positions, uint32_t position) {
  return std::ranges::count(positions, position) != 0;
}

bool is_key_of(const catalog::Index& index, uint32_t position) {
  return std::ranges::count(index.keys, position, &catalog::IndexKey::position) != 0;
}

std::vector<const catalog::View*> views_using(Editor& editor, const Table& table,
                                              uint32_t position) {
  std::vector<const catalog::View*> views;
  for (const Object* dependent : editor.catalog().dependents(table.id)) {
    const auto* view = dependent->as<catalog::View>();
    if (view && uses_column(*view, table.id, position)) views.push_back(view);
  }
  return views;
}

/// The modifiers are left to the assignment, which refuses what an explicit cast would cut short.
std::string initial_value(const catalog::Column& column) {
  const Type type = column.type.id == TypeId::Char ? TypeId::Text : column.type.unmodified();
  return fmt::format("CAST({} AS {})", column.default_sql.empty() ? "NULL" : column.default_sql,
                     to_string(type));
}

void close_gap(std::vector<uint32_t>& positions, uint32_t gap) {
  for (uint32_t& position : positions) position -= position > gap ? 1 : 0;
}

void close_gap_in_references(Table& referrer, ObjectId table, uint32_t gap) {
  for (catalog::ForeignKey& key : referrer.foreign_keys) {
    if (key.referenced_table == table) close_gap(key.referenced_columns, gap);
  }
}

/// Takes a column that no index uses out of a draft, with the constraints on it.
void erase_column(Table& table, uint32_t gap) {
  table.columns.erase(table.columns.begin() + gap);
  for (catalog::Index& index : table.indexes) {
    for (catalog::IndexKey& key : index.keys) key.position -= key.position > gap ? 1 : 0;
    close_gap(index.included, gap);
  }
  const auto erase_from = [&](auto& constraints) {
    std::erase_if(constraints, [&](const auto& each) { return has_position(each.columns, gap); });
    for (auto& each : constraints) close_gap(each.columns, gap);
  };
  erase_from(table.checks);
  erase_from(table.foreign_keys);
  close_gap_in_references(table, table.id, gap);
}

void revalidate_constraints(Editor& editor, ObjectId id, uint32_t position) {
  const Table& table = editor.lock(id);
  for (const catalog::Check& check : table.checks) {
    if (!has_position(check.columns, position)) continue;
    binder::bind_table_expression(check.sql, table, editor.bind_options());
    if (check.validated) validate_check(editor, table, check);
  }
  std::vector<catalog::Reference> keys = editor.catalog().references_to(table);
  std::erase_if(
      keys, [&](const auto& to) { return !has_position(to.key->referenced_columns, position); });
  for (const catalog::ForeignKey& key : table.foreign_keys) {
    if (has_position(key.columns, position)) keys.push_back({&table, &key});
  }
  for (const auto& [referrer, key] : keys) {
    check_key_types(editor.lock(referrer->id), *key, editor.lock(key->referenced_table));
    if (key->validated) validate_foreign_key(editor, *referrer, *key);
  }
}

Error wrong_column_state(const Table& table, uint32_t position, std::string_view complaint) {
  return {sqlstate::kObjectNotInPrerequisiteState, "column \"{}\" of relation \"{}\" {}",
          table.columns[position].name, table.name, complaint};
}

void refuse_for_identity(const Table& table, uint32_t position) {
  if (table.columns[position].identity == catalog::Identity::None) return;
  Error error = wrong_column_state(table, position, "is an identity column");
  error.state = sqlstate::kSyntaxError;
  throw std::move(error);
}

}  // namespace

void add_column(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const pg::ColumnDef& definition = *command.def->column_def;
  if (table.find_column(definition.colname)) {
    const Error exists(sqlstate::kDuplicateColumn,
                       "column \"{}\" of relation \"{}\" already exists", definition.colname,
                       table.name);
    if (!command.missing_ok) throw Error(exists);
    return editor.notice("{}, skipping", exists.message);
  }
  const ObjectId id = table.id;
  std::vector<std::string> values = unchanged_values(table);
  std::vector<ConstraintClause> constraints;
  define_column(editor, table, definition, constraints);
  values.push_back(initial_value(table.columns.back()));
  rewrite_table(editor, std::move(table), values);
  add_validated_constraints(editor, editor.lock(id), std::move(constraints));
  check_dependent_views(editor, id);
}

void drop_column(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  if (command.missing_ok && !table.find_column(command.name)) {
    return editor.notice("column \"{}\" of relation \"{}\" does not exist, skipping", command.name,
                         table.name);
  }
  const ObjectId id = table.id;
  const uint32_t position = column_position(table, command.name);
  Dropper dropper(editor, command.behavior);
  const std::string cause = fmt::format("column {} of {}", command.name, dropper.describe(table));
  for (const catalog::View* view : views_using(editor, table, position)) {
    dropper.cascade(cause, dropper.describe(*view));
    dropper.drop(view->id);
  }
  for (const catalog::Index& index : table.indexes) {
    if (is_key_of(index, position) || has_position(index.included, position))
      dropper.drop(index.id);
  }

  table = editor.lock(id);
  const ObjectId sequence = table.columns[position].sequence;
  erase_column(table, position);
  catalog::respell_layout(table, command.name, "");

  const std::vector<std::string> values = unchanged_values(table);
  rewrite_table(editor, std::move(table), values);
  std::vector<ObjectId> referrers = {id};
  for (const catalog::Reference& reference : editor.catalog().references_to(editor.lock(id))) {
    if (std::ranges::count(referrers, reference.table->id) != 0) continue;
    Table referrer = editor.lock(referrers.emplace_back(reference.table->id));
    close_gap_in_references(referrer, id, position);
    editor.put(std::move(referrer));
  }
  forget_column(editor, id, position);
  check_dependent_views(editor, id);
  dropper.drop(sequence);
}

void change_column_type(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const pg::ColumnDef& definition = *command.def->column_def;
  if (definition.coll_clause) require_c_collation(PG_LIST(*definition.coll_clause, collname));
  const ObjectId id = table.id;
  const uint32_t position = column_position(table, command.name);
  if (const auto views = views_using(editor, table, position); !views.empty()) {
    throw Error(sqlstate::kFeatureNotSupported, "cannot alter type of a column used by a view")
        .with_detail(fmt::format("view {} depends on column \"{}\"", views[0]->name, command.name));
  }

  std::vector<std::string> values = unchanged_values(table);
  if (pg::is_set(definition.raw_default))
    values[position] = expression_text(*definition.raw_default);
  const Type from =
      binder::bind_rewrite(table, {&values[position], 1}, editor.bind_options()).result[0].type;

  catalog::Column& column = table.columns[position];
  column.type = binder::resolve_type(*definition.type_name);
  check_storable(column.name, column.type);
  if (from != column.type && !resolve_cast(from, column.type, CastContext::Assignment)) {
    throw Error(sqlstate::kDatatypeMismatch,
                "column \"{}\" cannot be cast automatically to type {}", column.name,
                to_string(column.type))
        .with_hint("You might need to specify a USING expression.");
  }
  binder::bind_default(column, editor.bind_options());
  if (column.identity != catalog::Identity::None) {
    catalog::Sequence sequence = *editor.catalog().find<catalog::Sequence>(column.sequence);
    retype_sequence(sequence, column.type);
    redefine_sequence(editor, sequence, {});
    editor.put(std::move(sequence));
  }
  rewrite_table(editor, std::move(table), values);
  revalidate_constraints(editor, id, position);
}

void change_default(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const uint32_t position = column_position(table, command.name);
  refuse_for_identity(table, position);
  set_default(editor, table.columns[position], command.def);
  editor.put(std::move(table));
}

void change_not_null(Editor& editor, Table table, const pg::AlterTableCmd& command, bool not_null) {
  const uint32_t position = column_position(table, command.name);
  catalog::Column& column = table.columns[position];
  if (column.not_null == not_null) return;
  refuse_for_identity(table, position);
  if (table.primary_key() && is_key_of(*table.primary_key(), position))
    throw Error(sqlstate::kInvalidTableDefinition, "column \"{}\" is in a primary key",
                column.name);
  if (not_null) validate_not_null(editor, table, position);
  column.not_null = not_null;
  if (column.stores_nulls) return editor.put(std::move(table));
  const std::vector<std::string> values = unchanged_values(table);
  rewrite_table(editor, std::move(table), values);
}

void add_identity(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const uint32_t position = column_position(table, command.name);
  const catalog::Column& column = table.columns[position];
  if (!column.not_null)
    throw wrong_column_state(table, position,
                             "must be declared NOT NULL before identity can be added");
  if (!column.default_sql.empty() || column.sequence != catalog::kNoObject)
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
  column.default_sql.clear();
  editor.put(std::move(table));
  Dropper(editor, Dropper::Mode::Restrict).drop(sequence);
}

}  // namespace tine::ddl
