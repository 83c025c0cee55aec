#pragma once

#include "ddl/editor.hpp"

// The commands of ALTER TABLE that change what a row holds. Each takes a copy of the locked table.

namespace tine::ddl {

void add_column(Editor& editor, Table table, const pg::AlterTableCmd& command);
void drop_column(Editor& editor, Table table, const pg::AlterTableCmd& command);
void change_column_type(Editor& editor, Table table, const pg::AlterTableCmd& command);
void change_not_null(Editor& editor, Table table, const pg::AlterTableCmd& command, bool not_null);

}  // namespace tine::ddl
