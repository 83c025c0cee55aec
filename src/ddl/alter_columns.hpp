#pragma once

#include "ddl/editor.hpp"

// The commands of ALTER TABLE that change columns. Each takes a copy of the locked table.

namespace tine::ddl {

void add_column(Editor& editor, Table table, const pg::AlterTableCmd& command);
void drop_column(Editor& editor, Table table, const pg::AlterTableCmd& command);
void change_column_type(Editor& editor, Table table, const pg::AlterTableCmd& command);
void change_default(Editor& editor, Table table, const pg::AlterTableCmd& command);
void change_not_null(Editor& editor, Table table, const pg::AlterTableCmd& command, bool not_null);
void add_identity(Editor& editor, Table table, const pg::AlterTableCmd& command);
void change_identity(Editor& editor, Table table, const pg::AlterTableCmd& command);
void drop_identity(Editor& editor, Table table, const pg::AlterTableCmd& command);

}  // namespace tine::ddl
