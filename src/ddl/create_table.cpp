#include <algorithm>

#include "binder/change/table_plans.hpp"
#include "catalog/layout.hpp"
#include "ddl/columns.hpp"
#include "ddl/constraints.hpp"
#include "ddl/names.hpp"
#include "ddl/sequences.hpp"
#include "ddl/statements.hpp"
#include "ddl/storage.hpp"
#include "ddl/storage_options.hpp"

namespace tine::ddl {
namespace {

catalog::OnCommit on_commit_action(PgQuery__OnCommitAction action, bool temporary) {
  if (action <= PG_QUERY__ON_COMMIT_ACTION__ONCOMMIT_NOOP) return catalog::OnCommit::PreserveRows;
  if (!temporary)
    throw Error(sqlstate::kInvalidTableDefinition,
                "ON COMMIT can only be used on temporary tables");
  switch (action) {
    case PG_QUERY__ON_COMMIT_ACTION__ONCOMMIT_DELETE_ROWS: return catalog::OnCommit::DeleteRows;
    case PG_QUERY__ON_COMMIT_ACTION__ONCOMMIT_DROP: return catalog::OnCommit::Drop;
    default: return catalog::OnCommit::PreserveRows;
  }
}

void set_table_options(const Editor& editor, Table& table, pg::List options) {
  const std::string& layout = editor.context.session.preferences->default_layout;
  if (layout != "auto") table.options.push_back({std::string(catalog::kLayoutOption), layout});
  apply_storage_options(table.options, options);
}

/// The bits of LIKE's INCLUDING options.
enum LikeOption : uint32_t {
  LikeComments = 1 << 0,
  LikeConstraints = 1 << 2,
  LikeDefaults = 1 << 3,
  LikeIdentity = 1 << 5,
  LikeIndexes = 1 << 6,
};

void copy_indexes(Editor& editor, Table& table, const Table& source,
                  std::span<const uint32_t> positions, bool with_comments) {
  for (const catalog::Index& original : source.indexes) {
    std::vector<catalog::IndexKey> keys = original.keys;
    for (catalog::IndexKey& key : keys) key.position = positions[key.position];
    std::vector<uint32_t> included = original.included;
    for (uint32_t& position : included) position = positions[position];
    const bool is_constraint = original.constraint != catalog::kNoObject;
    const bool primary = original.primary && !table.primary_key();
    const std::string name = primary ? generate_name(editor.catalog(), table, {}, "pkey") : "";
    catalog::Index& index = add_index(editor, table, name, std::move(keys), std::move(included),
                                      is_constraint ? "key" : "idx");
    index.unique = original.unique;
    index.primary = primary;
    if (with_comments) index.comment = original.comment;
    if (is_constraint) index.constraint = editor.new_id();
  }
}

void copy_sequence_options(Editor& editor, ObjectId from, ObjectId to) {
  const auto& original = *editor.catalog().find<catalog::Sequence>(from);
  catalog::Sequence copy = *editor.catalog().find<catalog::Sequence>(to);
  copy.start = original.start;
  copy.increment = original.increment;
  copy.minimum = original.minimum;
  copy.maximum = original.maximum;
  copy.cache = original.cache;
  copy.cycles = original.cycles;
  restart_sequence(editor, copy, copy.start);
  editor.put(std::move(copy));
}

void copy_definition(Editor& editor, Table& table, const pg::TableLikeClause& like) {
  const Table& source = binder::resolve_table(*like.relation, editor.context.bind_options());
  editor.catalog().require_privilege(editor.role(), source, catalog::Privilege::Select);
  std::vector<uint32_t> positions(source.columns.size());  // Of the copy of each column.
  for (const uint32_t position : source.live_columns()) {
    const catalog::Column& original = source.columns[position];
    positions[position] = table.columns.size();
    catalog::Column& column = append_column(table, original.name, original.type);
    column.not_null = original.not_null;
    if (like.options & LikeComments) column.comment = original.comment;
    if (original.identity == catalog::Identity::None) {
      if (like.options & LikeDefaults) column.default_value = original.default_value;
    } else if (like.options & LikeIdentity) {
      column.identity = original.identity;
      attach_sequence(editor, table, table.columns.size() - 1, {});
      copy_sequence_options(editor, original.sequence, column.sequence);
    }
  }
  if (like.options & LikeIndexes)
    copy_indexes(editor, table, source, positions, like.options & LikeComments);
  if (!(like.options & LikeConstraints)) return;
  for (catalog::Check check : source.checks) {
    check.id = editor.new_id();
    check.condition = binder::transplanted(check, positions);
    table.checks.push_back(std::move(check));
  }
}

}  // namespace

void create_table(Editor& editor, const pg::CreateStmt& statement) {
  if (statement.partspec || statement.partbound) throw not_supported("partitioning");
  if (statement.n_inh_relations != 0) throw not_supported("table inheritance");
  if (statement.of_typename) throw not_supported("a typed table");
  require_default_placement(statement.tablespacename, statement.access_method);
  const catalog::Schema& schema = editor.target_schema(*statement.relation);
  if (!editor.is_free(schema, statement.relation->relname, statement.if_not_exists)) return;

  auto table = editor.make<Table>(schema, statement.relation->relname);
  table.on_commit = on_commit_action(statement.oncommit, table.temporary);
  set_table_options(editor, table, PG_LIST(statement, options));
  std::vector<ConstraintClause> constraints;
  for (const pg::Node* element : PG_LIST(statement, table_elts)) {
    if (const auto* column = PG_AS(*element, COLUMN_DEF, column_def)) {
      define_column(editor, table, *column, constraints);
    } else if (const auto* clause = PG_AS(*element, CONSTRAINT, constraint)) {
      constraints.push_back({clause, {}});
    } else {
      copy_definition(editor, table, *element->table_like_clause);
    }
  }
  add_constraints(editor, table, std::move(constraints));
  // There are no rows for NOT VALID to let off.
  for (catalog::Check& check : table.checks) check.validated = true;
  for (catalog::ForeignKey& key : table.foreign_keys) key.validated = true;
  empty_table(editor, std::move(table));
}

execution::Completion create_table_as(Editor& editor, const parser::ParsedStatement& parsed,
                                      const pg::Node& query, const pg::IntoClause& into,
                                      bool if_not_exists) {
  constexpr execution::Completion kWithoutRows{"CREATE TABLE AS"};
  editor.context.require_writable(kWithoutRows.command);
  if (!PG_AS(query, SELECT_STMT, select_stmt)) throw not_supported("CREATE TABLE AS EXECUTE");
  require_default_placement(into.table_space_name, into.access_method);
  const catalog::Schema& schema = editor.target_schema(*into.rel);
  if (!editor.is_free(schema, into.rel->relname, if_not_exists)) return kWithoutRows;

  auto table = editor.make<Table>(schema, into.rel->relname);
  table.on_commit = on_commit_action(into.on_commit, table.temporary);
  set_table_options(editor, table, PG_LIST(into, options));
  const algebra::Statement bound = binder::bind(parsed, query, editor.context.bind_options());
  editor.require_schema_usage(bound);
  const std::vector<NamedType>& result = bound.result;
  if (into.n_col_names > result.size())
    throw Error(sqlstate::kSyntaxError, "too many column names were specified");
  for (size_t i = 0; i < result.size(); ++i) {
    append_column(table, i < into.n_col_names ? pg::string(*into.col_names[i]) : result[i].name,
                  result[i].type);
  }
  allocate_relation(editor, table);

  execution::Completion completion = kWithoutRows;
  if (!into.skip_data) {
    const auto fill = [&](const binder::BindOptions& options) {
      return binder::bind_fill(table, parsed, query, options);
    };
    completion = {"SELECT", editor.context.run(fill, editor.context.handler)};
  }
  editor.put(std::move(table));
  return completion;
}

}  // namespace tine::ddl
