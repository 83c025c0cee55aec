#pragma once

#include "binder/change/table_plans.hpp"
#include "ddl/editor.hpp"

namespace tine::ddl {

/// Gives a draft an empty relation that fits its columns. Its indexes then have no trees.
void allocate_relation(Editor& editor, Table& table);
/// Builds the trees that a draft's indexes lack.
void build_indexes(Editor& editor, Table& table);

/// Replaces a locked table by an empty one.
void empty_table(Editor& editor, Table table);

/// Moves a locked table's rows to a new relation for the draft `table`, and puts that. The draft
/// has the same column ids; see binder::bind_rewrite(). Its checks and keys are not validated.
void rewrite_table(Editor& editor, Table table, binder::Conversion conversion = {});

}  // namespace tine::ddl
