#include <algorithm>

#include "binder/change/table_plans.hpp"
#include "catalog/identifier.hpp"
#include "catalog/spelling.hpp"
#include "ddl/constraints.hpp"
#include "execution/collected_result.hpp"
#include "types/cast.hpp"

namespace tine::ddl {
namespace {

catalog::ReferentialAction referential_action(const char* code) {
  switch (code[0]) {
    case 'r': return catalog::ReferentialAction::Restrict;
    case 'c': return catalog::ReferentialAction::Cascade;
    case 'n': return catalog::ReferentialAction::SetNull;
    case 'd': return catalog::ReferentialAction::SetDefault;
    default: return catalog::ReferentialAction::NoAction;
  }
}

/// The lock makes writers of the referenced table, who do not know of the key yet, finish first.
const Table& referenced_table(Editor& editor, Table& table, const pg::RangeVar& name) {
  const catalog::Schema* schema = editor.catalog().find_schema(name.schemaname, editor.path());
  const bool in_own_schema = name.schemaname[0] == '\0' || (schema && schema->id == table.schema);
  if (in_own_schema && table.name == name.relname) return table;

  const Table& referenced = *editor.context.find_and_lock(
      [&] {
        const Table& found = binder::resolve_table(name, editor.context.bind_options());
        editor.catalog().require_privilege(editor.role(), found, catalog::Privilege::References);
        return &found;
      },
      TableLockMode::ShareRowExclusive);
  if (referenced.temporary != table.temporary) {
    throw Error(sqlstate::kInvalidTableDefinition,
                "constraints on {0} tables may reference only {0} tables",
                table.temporary ? "temporary" : "permanent");
  }
  return referenced;
}

void choose_referenced_key(catalog::ForeignKey& key, const Table& referenced, pg::List names) {
  key.referenced_table = referenced.id;
  key.referenced_columns = clause_columns(referenced, names);
  for (const catalog::Index& index : referenced.indexes) {
    std::vector<uint32_t> columns;
    for (const catalog::IndexKey& part : index.keys) columns.push_back(part.position);
    if (names.empty() && index.primary) {
      key.referenced_columns = columns;
    } else if (!index.unique || !std::ranges::is_permutation(columns, key.referenced_columns)) {
      continue;
    }
    key.referenced_index = index.id;
    return;
  }
  if (names.empty()) {
    throw Error(sqlstate::kUndefinedObject, "there is no primary key for referenced table \"{}\"",
                referenced.name);
  }
  throw Error(sqlstate::kInvalidForeignKey,
              "there is no unique constraint matching given keys for referenced table \"{}\"",
              referenced.name);
}

}  // namespace

void check_key_types(const Table& table, const catalog::ForeignKey& key, const Table& referenced) {
  for (size_t i = 0; i < key.columns.size(); ++i) {
    const catalog::Column& own = table.columns[key.columns[i]];
    const catalog::Column& other = referenced.columns[key.referenced_columns[i]];
    // Keys are looked up in both directions: by their bits, or after a cast between numbers.
    if (own.type.is_number() && other.type.is_number() &&
        resolve_cast(own.type.unmodified(), other.type.unmodified(), CastContext::Implicit))
      continue;
    if ((own.type.is_integer() && other.type.is_integer()) ||
        (own.type.is_text() && other.type.is_text()) ||
        (own.type.id == other.type.id && own.type.element_id == other.type.element_id &&
         own.type.physical() == other.type.physical() && own.type.scale == other.type.scale))
      continue;
    const std::string detail =
        fmt::format("Key columns \"{}\" and \"{}\" are of incompatible types: {} and {}.", own.name,
                    other.name, to_string(own.type), to_string(other.type));
    if (resolve_cast(own.type, other.type, CastContext::Implicit))
      throw not_supported("a foreign key that needs a conversion").with_detail(detail);
    throw Error(sqlstate::kDatatypeMismatch, "foreign key constraint \"{}\" cannot be implemented",
                key.name)
        .with_detail(detail);
  }
}

void add_foreign_key(Editor& editor, Table& table, const ConstraintClause& constraint) {
  const pg::Constraint& clause = *constraint.clause;
  if (clause.n_fk_del_set_cols != 0) throw not_supported("a column list in ON DELETE");
  catalog::ForeignKey key;
  key.id = editor.new_id();
  key.columns = clause_columns(table, PG_LIST(clause, fk_attrs), constraint.column);
  key.name = constraint_name(editor, table, clause, key.columns, "fkey");
  key.on_delete = referential_action(clause.fk_del_action);
  key.on_update = referential_action(clause.fk_upd_action);
  key.match_full = clause.fk_matchtype[0] == 'f';
  key.validated = !clause.skip_validation;

  const Table& referenced = referenced_table(editor, table, *clause.pktable);
  choose_referenced_key(key, referenced, PG_LIST(clause, pk_attrs));
  if (key.columns.size() != key.referenced_columns.size()) {
    throw Error(sqlstate::kInvalidForeignKey,
                "number of referencing and referenced columns for foreign key disagree");
  }
  check_key_types(table, key, referenced);
  table.foreign_keys.push_back(std::move(key));
}

void validate_foreign_key(Editor& editor, const Table& table, const catalog::ForeignKey& key) {
  const Table& referenced = *editor.context.find_and_lock(
      [&] { return editor.catalog().find<Table>(key.referenced_table); }, TableLockMode::RowShare);
  const execution::CollectedResult orphan =
      editor.run_on_latest([&](const binder::BindOptions& options) {
        return binder::bind_search_for_orphan(table, key, options);
      });
  if (orphan.rows.empty()) return;
  std::string values;
  for (size_t i = 0; i < key.columns.size(); ++i) values += (i > 0 ? ", " : "") + orphan.text(0, i);
  throw Error(sqlstate::kForeignKeyViolation,
              "insert or update on table \"{}\" violates foreign key constraint \"{}\"", table.name,
              key.name)
      .about({.table_id = table.id, .constraint = key.name})
      .with_detail(fmt::format("Key is not present in table \"{}\".", referenced.name))
      .with_row_detail(table.id,
                       fmt::format("Key ({})=({}) is not present in table \"{}\".",
                                   column_list_sql(table, key.columns), values, referenced.name));
}

}  // namespace tine::ddl
