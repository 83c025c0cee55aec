#pragma once

#include "ddl/editor.hpp"

// The commands of ALTER TABLE that change a column's default or identity. Each takes a copy of the
// locked table.

namespace tine::ddl {

void change_default(Editor& editor, Table table, const pg::AlterTableCmd& command);
void add_identity(Editor& editor, Table table, const pg::AlterTableCmd& command);
void change_identity(Editor& editor, Table table, const pg::AlterTableCmd& command);
void drop_identity(Editor& editor, Table table, const pg::AlterTableCmd& command);

/// Throws 42601 for an identity column.
void refuse_for_identity(const Table& table, uint32_t position);

}  // namespace tine::ddl
