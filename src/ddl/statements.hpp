#pragma once

#include <cstdint>
#include <optional>

#include "ddl/editor.hpp"
#include "parser/parser.hpp"

// One function for each statement, under the name of the file that defines it.

namespace tine::ddl {

// create_table.cpp
void create_table(Editor& editor, const pg::CreateStmt& statement);
execution::Completion create_table_as(Editor& editor, const parser::ParsedStatement& parsed,
                                      const pg::Node& query, const pg::IntoClause& into,
                                      bool if_not_exists);

// create_index.cpp
void create_index(Editor& editor, const pg::IndexStmt& statement);

// alter_table.cpp
void alter_table(Editor& editor, const pg::AlterTableStmt& statement);

// truncate.cpp
void truncate(Editor& editor, const pg::TruncateStmt& statement);

// views.cpp
void create_view(Editor& editor, const parser::ParsedStatement& parsed,
                 const pg::ViewStmt& statement);

// objects.cpp
void create_procedure(Editor& editor, const parser::ParsedStatement& parsed);
void create_schema(Editor& editor, const pg::CreateSchemaStmt& statement);
void comment(Editor& editor, const pg::CommentStmt& statement);
void alter_owner(Editor& editor, const pg::AlterOwnerStmt& statement);
void set_schema(Editor& editor, const pg::AlterObjectSchemaStmt& statement);

// rename.cpp
void rename(Editor& editor, const pg::RenameStmt& statement);

// sequences.cpp
void create_sequence(Editor& editor, const pg::CreateSeqStmt& statement);
void alter_sequence(Editor& editor, const pg::AlterSeqStmt& statement);

// drop.cpp
void drop(Editor& editor, const pg::DropStmt& statement);

// roles.cpp
void create_role(Editor& editor, const pg::CreateRoleStmt& statement);
void alter_role(Editor& editor, const pg::AlterRoleStmt& statement);
void drop_roles(Editor& editor, const pg::DropRoleStmt& statement);
void grant_roles(Editor& editor, const pg::GrantRoleStmt& statement);
void drop_owned(Editor& editor, const pg::DropOwnedStmt& statement);
void reassign_owned(Editor& editor, const pg::ReassignOwnedStmt& statement);

// grant.cpp
void grant(Editor& editor, const pg::GrantStmt& statement);

}  // namespace tine::ddl
