#include "ddl/constraints.hpp"

#include <algorithm>

#include "binder/change/table_plans.hpp"
#include "catalog/identifier.hpp"
#include "ddl/names.hpp"
#include "ddl/storage.hpp"
#include "ddl/storage_options.hpp"
#include "execution/collected_result.hpp"
#include "parser/clause_text.hpp"
#include "types/collation.hpp"

namespace tine::ddl {
namespace {

constexpr size_t kMaxIndexKeys = 32;

void add_check(Editor& editor, Table& table, const pg::Constraint& clause) {
  catalog::Check check;
  check.id = editor.new_id();
  check.validated = !clause.skip_validation;
  try {
    check.condition =
        editor.definer().check(table, parser::parenthesized_text(editor.text, clause.location));
  } catch (Error& error) {
    error.position = clause.location;
    throw;
  }
  const auto named_after = std::span(check.columns()).first(check.columns().size() == 1 ? 1 : 0);
  check.name = constraint_name(editor, table, clause, named_after, "check");
  table.checks.push_back(std::move(check));
}

/// ADD CONSTRAINT ... USING INDEX.
catalog::Index& adopt_index(Table& table, const pg::Constraint& clause) {
  const std::string_view name = clause.indexname;
  const auto index = std::ranges::find(table.indexes, name, &catalog::Index::name);
  if (index == table.indexes.end())
    throw Error(sqlstate::kUndefinedObject, "index \"{}\" does not exist", name);
  if (!index->unique) throw Error(sqlstate::kWrongObjectType, "\"{}\" is not a unique index", name);
  if (index->constraint != catalog::kNoObject) {
    throw Error(sqlstate::kObjectNotInPrerequisiteState,
                "index \"{}\" is already associated with a constraint", name);
  }
  if (clause.conname[0] != '\0') index->name = clause.conname;
  return *index;
}

catalog::Index& add_key_index(Editor& editor, Table& table, const pg::Constraint& clause,
                              std::span<const uint32_t> columns, bool primary) {
  std::vector<catalog::IndexKey> keys;
  for (const uint32_t position : columns) {
    if (std::ranges::count(columns, position) > 1) {
      throw Error(sqlstate::kDuplicateColumn, "column \"{}\" appears twice in {} constraint",
                  table.columns[position].name, primary ? "primary key" : "unique");
    }
    keys.push_back({.position = position});
  }
  std::vector<uint32_t> included = clause_columns(table, PG_LIST(clause, including));
  const std::string name = primary || clause.conname[0] != '\0'
                               ? constraint_name(editor, table, clause, {}, "pkey")
                               : "";
  return add_index(editor, table, name, std::move(keys), std::move(included), "key");
}

/// `first_new` is the first index of this statement: a key that repeats one of those is left out.
void add_key(Editor& editor, Table& table, const ConstraintClause& constraint, size_t first_new) {
  const pg::Constraint& clause = *constraint.clause;
  const bool primary = clause.contype == PG_QUERY__CONSTR_TYPE__CONSTR_PRIMARY;
  if (clause.nulls_not_distinct) throw not_supported("NULLS NOT DISTINCT").at(clause.location);
  if (primary && table.primary_key()) {
    throw Error(sqlstate::kInvalidTableDefinition,
                "multiple primary keys for table \"{}\" are not allowed", table.name)
        .at(clause.location);
  }
  require_default_placement(clause.indexspace, "");
  std::vector<catalog::TableOption> hints;
  apply_storage_options(hints, PG_LIST(clause, options));

  const auto columns = clause_columns(table, PG_LIST(clause, keys), constraint.column);
  for (const catalog::Index& earlier : std::span(table.indexes).subspan(first_new)) {
    if (clause.conname[0] == '\0' && clause.n_including == 0 &&
        std::ranges::equal(earlier.keys, columns, {}, &catalog::IndexKey::position))
      return;
  }
  catalog::Index& index = clause.indexname[0] != '\0'
                              ? adopt_index(table, clause)
                              : add_key_index(editor, table, clause, columns, primary);
  index.unique = true;
  index.primary = primary;
  index.constraint = editor.new_id();
  for (const catalog::IndexKey& key : index.keys) table.columns[key.position].not_null |= primary;
}

/// Foreign keys come last, since they may refer to the table's own keys.
int clause_rank(const ConstraintClause& constraint) {
  switch (constraint.clause->contype) {
    case PG_QUERY__CONSTR_TYPE__CONSTR_PRIMARY: return 0;
    case PG_QUERY__CONSTR_TYPE__CONSTR_FOREIGN: return 2;
    default: return 1;
  }
}

}  // namespace

void add_constraints(Editor& editor, Table& table, std::vector<ConstraintClause> clauses) {
  std::ranges::sort(clauses, {}, [](const ConstraintClause& each) {
    return std::pair(clause_rank(each), each.clause->location);
  });
  const size_t first_new = table.indexes.size();
  for (const ConstraintClause& constraint : clauses) {
    const pg::Constraint& clause = *constraint.clause;
    if (clause.deferrable || clause.initdeferred)
      throw not_supported("a deferrable constraint").at(clause.location);
    switch (clause.contype) {
      case PG_QUERY__CONSTR_TYPE__CONSTR_CHECK: add_check(editor, table, clause); break;
      case PG_QUERY__CONSTR_TYPE__CONSTR_PRIMARY:
      case PG_QUERY__CONSTR_TYPE__CONSTR_UNIQUE:
        add_key(editor, table, constraint, first_new);
        break;
      case PG_QUERY__CONSTR_TYPE__CONSTR_FOREIGN: add_foreign_key(editor, table, constraint); break;
      default: throw not_supported("an exclusion constraint").at(clause.location);
    }
  }
}

void add_validated_constraints(Editor& editor, const Table& before,
                               std::vector<ConstraintClause> clauses) {
  if (clauses.empty()) return;
  Table table = before;
  add_constraints(editor, table, std::move(clauses));
  build_indexes(editor, table);
  for (uint32_t position = 0; position < table.columns.size(); ++position) {
    if (table.columns[position].not_null && !before.columns[position].not_null)
      validate_not_null(editor, before, position);
  }
  for (const catalog::Check& check : std::span(table.checks).subspan(before.checks.size())) {
    if (check.validated) validate_check(editor, table, check);
  }
  for (const auto& key : std::span(table.foreign_keys).subspan(before.foreign_keys.size())) {
    if (key.validated) validate_foreign_key(editor, table, key);
  }
  editor.put(std::move(table));
}

catalog::Index& add_index(Editor& editor, Table& table, std::string_view name,
                          std::vector<catalog::IndexKey> keys, std::vector<uint32_t> included,
                          std::string_view suffix) {
  if (keys.size() > kMaxIndexKeys) {
    throw Error(sqlstate::kTooManyColumns, "cannot use more than {} columns in an index",
                kMaxIndexKeys);
  }
  std::vector<uint32_t> columns;
  for (const catalog::IndexKey& key : keys) {
    if (table.columns[key.position].type.id == TypeId::Json)
      throw Error(sqlstate::kUndefinedObject, "data type json has no ordering to index it by");
    columns.push_back(key.position);
  }
  columns.insert(columns.end(), included.begin(), included.end());
  const auto& schema = *editor.catalog().find<catalog::Schema>(table.schema);
  auto index = editor.make<catalog::Index>(
      schema, name.empty() ? generate_name(editor.catalog(), table, columns, suffix) : name);
  editor.is_free(schema, index.name, false);
  index.table = table.id;
  index.keys = std::move(keys);
  index.included = std::move(included);
  return table.indexes.emplace_back(std::move(index));
}

std::vector<uint32_t> clause_columns(const Table& table, pg::List names, std::string_view own) {
  if (names.empty() && !own.empty()) return {column_position(table, own)};
  std::vector<uint32_t> positions;
  for (const pg::Node* name : names) positions.push_back(column_position(table, pg::string(*name)));
  return positions;
}

std::string constraint_name(Editor& editor, const Table& table, const pg::Constraint& clause,
                            std::span<const uint32_t> columns, std::string_view suffix) {
  std::string name = clause.conname;
  if (name.empty()) return generate_name(editor.catalog(), table, columns, suffix);
  if (!has_constraint(table, name)) return name;
  throw Error(sqlstate::kDuplicateObject, "constraint \"{}\" for relation \"{}\" already exists",
              name, table.name);
}

void require_default_placement(std::string_view tablespace, std::string_view method) {
  if (!tablespace.empty() && tablespace != "pg_default") throw not_supported("a tablespace");
  if (!method.empty() && method != "heap" && method != "btree" && method != "hash")
    throw not_supported(fmt::format("access method \"{}\"", method));
}

Type apply_collation(Type type, pg::List name) {
  return name.empty() ? type : collated(type, collation_named(pg::string(*name.back())));
}

Type column_type(const pg::ColumnDef& definition) {
  const Type type = binder::resolve_type(*definition.type_name);
  if (definition.coll_clause == nullptr) return type;
  return apply_collation(type, PG_LIST(*definition.coll_clause, collname));
}

void validate_not_null(Editor& editor, const Table& table, uint32_t position) {
  const std::string& name = table.columns[position].name;
  const auto search = [&](const binder::BindOptions& options) {
    return binder::bind_search_for_null(table, position, options);
  };
  if (editor.run_on_latest(search).rows.empty()) return;
  throw Error(sqlstate::kNotNullViolation, "column \"{}\" of relation \"{}\" contains null values",
              name, table.name)
      .about({.table_id = table.id, .column = name});
}

void validate_check(Editor& editor, const Table& table, const catalog::Check& check) {
  const auto search = [&](const binder::BindOptions& options) {
    return binder::bind_search_against(table, check, options);
  };
  if (editor.run_on_latest(search).rows.empty()) return;
  throw Error(sqlstate::kCheckViolation,
              "check constraint \"{}\" of relation \"{}\" is violated by some row", check.name,
              table.name)
      .about({.table_id = table.id, .constraint = check.name});
}

}  // namespace tine::ddl
