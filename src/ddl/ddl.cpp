#include "ddl/ddl.hpp"

#include <string_view>

#include "ddl/drop.hpp"
#include "ddl/statements.hpp"
#include "ddl/storage.hpp"
#include "memory/accounting.hpp"
#include "mvcc/relation.hpp"

namespace tine::ddl {
namespace {

struct KindTags {
  std::string_view alter;
  std::string_view drop;
};

KindTags tags_of(PgQuery__ObjectType type) {
  if (type == PG_QUERY__OBJECT_TYPE__OBJECT_COLUMN ||
      type == PG_QUERY__OBJECT_TYPE__OBJECT_TABCONSTRAINT)
    type = PG_QUERY__OBJECT_TYPE__OBJECT_TABLE;
  switch (kind_of(type)) {
    case ObjectKind::Role: return {"ALTER ROLE", "DROP ROLE"};
    case ObjectKind::Schema: return {"ALTER SCHEMA", "DROP SCHEMA"};
    case ObjectKind::Index: return {"ALTER INDEX", "DROP INDEX"};
    case ObjectKind::View: return {"ALTER VIEW", "DROP VIEW"};
    case ObjectKind::Sequence: return {"ALTER SEQUENCE", "DROP SEQUENCE"};
    case ObjectKind::Procedure: return {"ALTER PROCEDURE", "DROP PROCEDURE"};
    default: return {"ALTER TABLE", "DROP TABLE"};
  }
}

/// The leftmost SELECT of a set operation holds the INTO clause.
const pg::IntoClause* into_clause_of(const pg::SelectStmt& select) {
  return select.larg ? into_clause_of(*select.larg) : select.into_clause;
}

bool frees_memory(const pg::Node& node) {
  return node.node_case == PG_QUERY__NODE__NODE_DROP_STMT ||
         node.node_case == PG_QUERY__NODE__NODE_DROP_OWNED_STMT ||
         node.node_case == PG_QUERY__NODE__NODE_TRUNCATE_STMT;
}

std::optional<execution::Completion> dispatch(Editor& editor,
                                              const parser::ParsedStatement& parsed) {
  const auto run = [&](std::string_view tag, auto function, const auto&... statement) {
    editor.context.require_writable(tag);
    function(editor, statement...);
    return execution::Completion{tag};
  };
  if (parsed.procedure) return run("CREATE PROCEDURE", create_procedure, parsed);
  const pg::Node& node = *parsed.node;
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_CREATE_STMT:
      return run("CREATE TABLE", create_table, *node.create_stmt);
    case PG_QUERY__NODE__NODE_INDEX_STMT:
      return run("CREATE INDEX", create_index, *node.index_stmt);
    case PG_QUERY__NODE__NODE_VIEW_STMT:
      return run("CREATE VIEW", create_view, parsed, *node.view_stmt);
    case PG_QUERY__NODE__NODE_CREATE_SCHEMA_STMT:
      return run("CREATE SCHEMA", create_schema, *node.create_schema_stmt);
    case PG_QUERY__NODE__NODE_CREATE_SEQ_STMT:
      return run("CREATE SEQUENCE", create_sequence, *node.create_seq_stmt);
    case PG_QUERY__NODE__NODE_ALTER_SEQ_STMT:
      return run("ALTER SEQUENCE", alter_sequence, *node.alter_seq_stmt);
    case PG_QUERY__NODE__NODE_ALTER_TABLE_STMT:
      return run(tags_of(node.alter_table_stmt->objtype).alter, alter_table,
                 *node.alter_table_stmt);
    case PG_QUERY__NODE__NODE_RENAME_STMT:
      return run(tags_of(node.rename_stmt->rename_type).alter, rename, *node.rename_stmt);
    case PG_QUERY__NODE__NODE_ALTER_OWNER_STMT:
      return run(tags_of(node.alter_owner_stmt->object_type).alter, alter_owner,
                 *node.alter_owner_stmt);
    case PG_QUERY__NODE__NODE_ALTER_OBJECT_SCHEMA_STMT:
      return run(tags_of(node.alter_object_schema_stmt->object_type).alter, set_schema,
                 *node.alter_object_schema_stmt);
    case PG_QUERY__NODE__NODE_DROP_STMT:
      return run(tags_of(node.drop_stmt->remove_type).drop, drop, *node.drop_stmt);
    case PG_QUERY__NODE__NODE_TRUNCATE_STMT:
      return run("TRUNCATE TABLE", truncate, *node.truncate_stmt);
    case PG_QUERY__NODE__NODE_COMMENT_STMT: return run("COMMENT", comment, *node.comment_stmt);
    case PG_QUERY__NODE__NODE_CREATE_ROLE_STMT:
      return run("CREATE ROLE", create_role, *node.create_role_stmt);
    case PG_QUERY__NODE__NODE_ALTER_ROLE_STMT:
      return run("ALTER ROLE", alter_role, *node.alter_role_stmt);
    case PG_QUERY__NODE__NODE_DROP_ROLE_STMT:
      return run("DROP ROLE", drop_roles, *node.drop_role_stmt);
    case PG_QUERY__NODE__NODE_DROP_OWNED_STMT:
      return run("DROP OWNED", drop_owned, *node.drop_owned_stmt);
    case PG_QUERY__NODE__NODE_REASSIGN_OWNED_STMT:
      return run("REASSIGN OWNED", reassign_owned, *node.reassign_owned_stmt);
    case PG_QUERY__NODE__NODE_GRANT_STMT:
      return run(node.grant_stmt->is_grant ? "GRANT" : "REVOKE", grant, *node.grant_stmt);
    case PG_QUERY__NODE__NODE_GRANT_ROLE_STMT:
      return run(node.grant_role_stmt->is_grant ? "GRANT ROLE" : "REVOKE ROLE", grant_roles,
                 *node.grant_role_stmt);
    case PG_QUERY__NODE__NODE_CREATE_TABLE_AS_STMT: {
      const pg::CreateTableAsStmt& statement = *node.create_table_as_stmt;
      if (statement.objtype != PG_QUERY__OBJECT_TYPE__OBJECT_TABLE)
        throw not_supported("a materialized view");
      return create_table_as(editor, parsed, *statement.query, *statement.into,
                             statement.if_not_exists);
    }
    case PG_QUERY__NODE__NODE_SELECT_STMT:
      if (const pg::IntoClause* into = into_clause_of(*node.select_stmt))
        return create_table_as(editor, parsed, node, *into, false);
      return std::nullopt;
    default: return std::nullopt;
  }
}

void delete_rows_on_commit(Editor& editor, const Table& table) {
  for (const catalog::Reference& reference : editor.catalog().references_to(table)) {
    if (reference.table->on_commit != catalog::OnCommit::PreserveRows) continue;
    throw not_supported("this combination of ON COMMIT and a foreign key")
        .with_detail(
            fmt::format(R"(Table "{}" keeps its rows, but references "{}", which does not.)",
                        reference.table->name, table.name));
  }
  if (table.relation->change_count() != 0) empty_table(editor, editor.lock(table.id));
}

}  // namespace

std::optional<execution::Completion> execute(execution::StatementContext& context,
                                             const parser::ParsedStatement& parsed) {
  if (parsed.empty()) return std::nullopt;
  Editor editor(context, parsed.text);
  const MemoryReserve reserve(parsed.node && frees_memory(*parsed.node));
  return dispatch(editor, parsed);
}

void before_commit(execution::StatementContext& context) {
  const MemoryReserve reserve;
  Editor editor(context, {});
  const catalog::Schema* schema = editor.catalog().find_schema("pg_temp", editor.path());
  if (schema == nullptr) return;
  for (const Object* object : editor.catalog().dependents(schema->id)) {
    const auto* table = editor.catalog().find<Table>(object->id);
    if (table == nullptr) continue;
    if (table->on_commit == catalog::OnCommit::Drop)
      Dropper(editor, Dropper::Mode::CascadeQuietly).drop(table->id);
    if (table->on_commit == catalog::OnCommit::DeleteRows) delete_rows_on_commit(editor, *table);
  }
}

void drop_temporary_objects(execution::StatementContext& context) {
  const MemoryReserve reserve;
  Editor editor(context, {});
  if (const catalog::Schema* schema = editor.catalog().find_schema("pg_temp", editor.path()))
    Dropper(editor, Dropper::Mode::CascadeQuietly).drop(schema->id);
}

}  // namespace tine::ddl
