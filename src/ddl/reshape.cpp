#include "ddl/reshape.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/stored/rules.hpp"
#include "catalog/layout.hpp"
#include "catalog/statistics.hpp"
#include "ddl/alter_columns.hpp"
#include "ddl/columns.hpp"
#include "ddl/constraints.hpp"
#include "ddl/drop.hpp"
#include "ddl/sequences.hpp"
#include "ddl/storage.hpp"
#include "types/collation.hpp"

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
  const auto uses_column = [&](const catalog::Source& source) {
    return source.id == table.id && has_position(source.used, position);
  };
  std::vector<const catalog::View*> views;
  for (const Object* dependent : editor.catalog().dependents(table.id)) {
    const auto* view = dependent->as<catalog::View>();
    if (view && std::ranges::any_of(view->query.sources, uses_column)) views.push_back(view);
  }
  return views;
}

/// Leaves only its place to a column of a draft that no index uses. Its constraints go with it.
void bury_column(Table& table, uint32_t position) {
  catalog::Column& column = table.columns[position];
  catalog::respell_layout(table, column.name, "");
  column = {.name = fmt::format("........pg.dropped.{}........", position + 1),
            .type = column.type,
            .dropped = true};
  std::erase_if(table.checks, [&](const catalog::Check& check) {
    return has_position(check.columns(), position);
  });
  std::erase_if(table.foreign_keys, [&](const catalog::ForeignKey& key) {
    return has_position(key.columns, position);
  });
}

/// Binds the default of a draft's column, and the checks that name it, for its new type.
void retype_rules(Editor& editor, Table& table, uint32_t position) {
  table.columns[position].default_value = editor.definer().retyped_default(table.columns[position]);
  for (catalog::Check& check : table.checks) {
    if (has_position(check.columns(), position))
      check.condition = editor.definer().retyped_check(table, check);
  }
}

/// Whether every expression gives a value the same meaning under both types.
bool behave_alike(Type a, Type b) {
  const auto family = [](Type type) {
    const TypeId id = (type.id == TypeId::Array ? type.element() : type).unmodified().id;
    return id == TypeId::Varchar ? TypeId::Text : id;
  };
  if (is_collatable(a) && is_collatable(b) && collation_of(a) != collation_of(b)) return false;
  // The padding of a char(n) shows in its size.
  return a == b || (family(a) == family(b) && family(a) != TypeId::Char);
}

/// `rereads` says whether the rows must be checked again, and not only the types.
void revalidate_constraints(Editor& editor, ObjectId id, uint32_t position, bool rereads) {
  const Table& table = editor.lock(id);
  for (const catalog::Check& check : table.checks) {
    if (rereads && check.validated && has_position(check.columns(), position))
      validate_check(editor, table, check);
  }
  std::vector<catalog::Reference> keys = editor.catalog().references_to(table);
  std::erase_if(
      keys, [&](const auto& to) { return !has_position(to.key->referenced_columns, position); });
  for (const catalog::ForeignKey& key : table.foreign_keys) {
    if (has_position(key.columns, position)) keys.push_back({&table, &key});
  }
  for (const auto& [referrer, key] : keys) {
    check_key_types(editor.lock(referrer->id), *key, editor.lock(key->referenced_table));
    if (rereads && key->validated) validate_foreign_key(editor, *referrer, *key);
  }
}

/// Puts a draft whose last column is new. The rows read its default as a constant, unless that may
/// differ from row to row.
void put_with_new_column(Editor& editor, Table table) {
  const auto position = static_cast<uint32_t>(table.columns.size() - 1);
  catalog::Column& column = table.columns.back();
  if (algebra::volatility(*binder::default_value(column)) == Volatility::Volatile)
    return rewrite_table(editor, std::move(table));

  if (!column.default_value.empty()) {
    const execution::CollectedResult result =
        editor.run_on_latest([&](const binder::BindOptions& options) {
          return binder::bind_default_value(column, options);
        });
    column.set_initial_value(result.rows[0][0].datum());
  }
  table.statistics = std::make_shared<catalog::StatisticsHolder>();
  column.stores_nulls = !column.not_null || !column.initial;
  if (column.not_null && column.stores_nulls) {
    // Only an empty table can take it, and older snapshots may still see rows there.
    column.not_null = false;
    editor.put(table);
    validate_not_null(editor, editor.lock(table.id), position);
    column.not_null = true;
  }
  editor.put(std::move(table));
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
  std::vector<ConstraintClause> constraints;
  define_column(editor, table, definition, constraints);
  put_with_new_column(editor, std::move(table));
  add_validated_constraints(editor, editor.lock(id), std::move(constraints));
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
  bury_column(table, position);
  editor.put(std::move(table));
  dropper.drop(sequence);
}

void change_column_type(Editor& editor, Table table, const pg::AlterTableCmd& command) {
  const pg::ColumnDef& definition = *command.def->column_def;
  const ObjectId id = table.id;
  const uint32_t position = column_position(table, command.name);
  if (const auto views = views_using(editor, table, position); !views.empty()) {
    throw Error(sqlstate::kFeatureNotSupported, "cannot alter type of a column used by a view")
        .with_detail(fmt::format("view {} depends on column \"{}\"", views[0]->name, command.name));
  }

  catalog::Column& column = table.columns[position];
  const Type old_type = std::exchange(column.type, column_type(definition));
  check_storable(column.name, column.type);
  retype_rules(editor, table, position);
  if (column.identity != catalog::Identity::None) {
    catalog::Sequence sequence = *editor.catalog().find<catalog::Sequence>(column.sequence);
    retype_sequence(sequence, column.type);
    redefine_sequence(editor, sequence, {});
    editor.put(std::move(sequence));
  }
  const binder::Conversion conversion{
      position, pg::is_set(definition.raw_default) ? definition.raw_default : nullptr};
  const bool keeps_rows = binder::keeps_stored_values(editor.lock(id), table, conversion,
                                                      editor.context.bind_options());
  const bool rereads = !keeps_rows || !behave_alike(old_type, column.type);
  keeps_rows ? editor.put(std::move(table)) : rewrite_table(editor, std::move(table), conversion);
  revalidate_constraints(editor, id, position, rereads);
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
  column.stores_nulls = true;
  editor.put(std::move(table));
}

}  // namespace tine::ddl
