#pragma once

#include "ddl/editor.hpp"

namespace tine::ddl {

bool uses_column(const catalog::View& view, ObjectId table, uint32_t position);

/// Tells the views over `table` that the column at `position`, which none of them uses, is gone.
void forget_column(Editor& editor, ObjectId table, uint32_t position);

/// Throws 0A000 unless each view over `relation` still means what it did.
void check_dependent_views(Editor& editor, ObjectId relation);

}  // namespace tine::ddl
