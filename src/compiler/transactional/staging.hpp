#pragma once

#include <span>

#include "base/function_ref.hpp"
#include "compiler/expressions/sql_value.hpp"
#include "runtime/change/row_changes.hpp"

namespace tine::compiler {

/// Adds a row to the mvcc::BatchWriter::Staging at `staging` if that needs no call, and else runs
/// `call`. Gives whether the row counts as changed. `values` go with the target's columns.
ir::Value stage_row(ir::Value staging, const runtime::ChangeTarget& target, ir::Value row_id,
                    std::span<const SqlValue> values, FunctionRef<ir::Value()> call);

/// Adds a whole row to the mvcc::RowStager::Staging at `staging`, and then runs `complete` if it
/// has a long string. If it cannot, it runs `call` instead.
void stage_new_row(ir::Value staging, const runtime::ChangeTarget& target,
                   std::span<const SqlValue> values, FunctionRef<void()> complete,
                   FunctionRef<void()> call);

}  // namespace tine::compiler
