#pragma once

#include <memory>
#include <span>
#include <vector>

#include "algebra/modification.hpp"
#include "binder/query/query.hpp"

// The operators that write a table, with its rules in them. Every plan that writes gets them here,
// whether it comes from INSERT, UPDATE, COPY, a schema change or a foreign key's action.

namespace tine::binder {

/// Completes `source`, whose fields are values for the columns at `positions`, to whole rows.
std::unique_ptr<algebra::Insert> make_insert(Context& context, const catalog::Table& table,
                                             std::span<const uint32_t> positions,
                                             BoundQuery source);

/// Rows of a table that a plan has found.
struct ChosenRows {
  const catalog::Table& table;
  OperatorPtr plan;
  Column row_id;
  Columns columns;  ///< By id.
};

/// Takes the plan of `rows`, and leaves them the columns of the new row.
OperatorPtr make_update(Context& context, ChosenRows& rows,
                        std::span<const algebra::Assignment> assignments);

OperatorPtr make_delete(ChosenRows& rows);

}  // namespace tine::binder
