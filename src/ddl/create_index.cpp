#include <algorithm>

#include "base/scope_exit.hpp"
#include "catalog/physical.hpp"
#include "ddl/constraints.hpp"
#include "ddl/statements.hpp"
#include "ddl/storage.hpp"
#include "ddl/storage_options.hpp"
#include "mvcc/relation.hpp"

namespace tine::ddl {
namespace {

/// A type has one order, whichever of PostgreSQL's classes for plain comparisons is named.
void check_operator_class(const pg::IndexElem& element) {
  constexpr std::string_view kFamilies[] = {
      "array",   "bool",    "bpchar",         "bpchar_pattern", "bytea", "char",      "date",
      "float4",  "float8",  "int2",           "int4",           "int8",  "interval",  "name",
      "numeric", "oid",     "text",           "text_pattern",   "time",  "timestamp", "timestamptz",
      "uuid",    "varchar", "varchar_pattern"};
  if (element.n_opclass == 0) return;
  const std::string_view name = pg::string(*PG_LIST(element, opclass).back());
  if (!name.ends_with("_ops") ||
      std::ranges::count(kFamilies, name.substr(0, name.size() - 4)) == 0)
    throw Error(sqlstate::kUndefinedObject, "operator class \"{}\" does not exist", name);
  if (element.n_opclassopts != 0)
    throw Error(sqlstate::kInvalidParameterValue, "operator class {} has no options", name);
}

catalog::IndexKey index_key(const Table& table, const pg::IndexElem& element) {
  if (pg::is_set(element.expr))
    throw not_supported("an index on an expression").at(pg::location(*element.expr));
  check_operator_class(element);
  const uint32_t position = column_position(table, element.name);
  // It is only checked, since all collations have one order.
  apply_collation(table.columns[position].type, PG_LIST(element, collation));
  const bool descending = element.ordering == PG_QUERY__SORT_BY_DIR__SORTBY_DESC;
  const bool nulls_first =
      element.nulls_ordering == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_DEFAULT
          ? descending
          : element.nulls_ordering == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_FIRST;
  return {position, descending, nulls_first};
}

/// Adds the index to a draft, without its tree. Null if IF NOT EXISTS has found its name taken.
catalog::Index* draft_index(Editor& editor, Table& table, const pg::IndexStmt& statement) {
  const auto& schema = *editor.catalog().find<catalog::Schema>(table.schema);
  if (!editor.is_free(schema, statement.idxname, statement.if_not_exists)) return nullptr;
  std::vector<catalog::IndexKey> keys;
  for (const pg::Node* element : PG_LIST(statement, index_params))
    keys.push_back(index_key(table, *element->index_elem));
  std::vector<uint32_t> included;
  for (const pg::Node* element : PG_LIST(statement, index_including_params))
    included.push_back(index_key(table, *element->index_elem).position);
  catalog::Index& index =
      add_index(editor, table, statement.idxname, std::move(keys), std::move(included), "idx");
  index.unique = statement.unique;
  return &index;
}

/// Leaves the table's definition unlocked, so that builds on one table can run side by side.
const Table& lock_for_build(Editor& editor, const pg::RangeVar& name, TableLockMode mode) {
  const auto find = [&] {
    const Object& relation = editor.catalog().relation(name_of(name), editor.path());
    editor.require_alterable(relation);
    require_kind(relation, ObjectKind::Table);
    return relation.as<Table>();
  };
  editor.lock_mode = mode;
  return *editor.context.find_and_lock(find, mode);
}

std::shared_ptr<mvcc::Index> build_beside_writers(mvcc::Transaction& transaction,
                                                  const Table& table, const catalog::Index& index) {
  const mvcc::Isolation chosen = transaction.isolation();
  const ScopeExit restore([&] { transaction.set_isolation(chosen); });
  transaction.set_isolation(mvcc::Isolation::ReadCommitted);
  return table.relation->create_index_concurrently(transaction, index_spec(index));
}

}  // namespace

void create_index(Editor& editor, const pg::IndexStmt& statement) {
  if (pg::is_set(statement.where_clause)) throw not_supported("a partial index");
  if (statement.nulls_not_distinct) throw not_supported("NULLS NOT DISTINCT");
  if (statement.concurrent) editor.context.require_no_block("CREATE INDEX CONCURRENTLY");
  require_default_placement(statement.table_space, statement.access_method);
  std::vector<catalog::TableOption> hints;
  apply_storage_options(hints, PG_LIST(statement, options));

  mvcc::Transaction& transaction = editor.context.transaction();
  // It needs new snapshots, which an earlier statement of the same query string may rule out.
  const bool concurrently =
      statement.concurrent && !transaction.has_snapshot() && transaction.write_count() == 0;
  Table table =
      lock_for_build(editor, *statement.relation,
                     concurrently ? TableLockMode::ShareUpdateExclusive : TableLockMode::Share);
  catalog::Index* index = draft_index(editor, table, statement);
  if (index == nullptr) return;
  const mvcc::Transaction::Mark before_build = transaction.mark();
  if (concurrently) index->tree = build_beside_writers(transaction, table, *index);
  build_indexes(editor, table);
  const std::shared_ptr<mvcc::Index> tree = index->tree;

  // Drafted again, since others may have changed the table, or taken the name, during the build.
  table = editor.lock(table.id);
  index = draft_index(editor, table, statement);
  if (index == nullptr) return transaction.rollback_to(before_build);
  index->tree = tree;
  tree->rename(index->name);
  editor.put(std::move(table));
}

}  // namespace tine::ddl
