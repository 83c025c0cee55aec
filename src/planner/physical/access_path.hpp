#pragma once

#include <optional>

#include "planner/physical/operator_chooser.hpp"

namespace tine::planner {

/// The cheapest way to read the rows of a table that satisfy `conditions`. Columns of other
/// operators in them count as fixed values.
Planned plan_table_access(Context& context, const TableScan& scan, Expressions conditions,
                          const Wish& wish = {});

/// The cheapest way through an index, if one serves any of the conditions. The estimator must
/// know the scan already.
std::optional<Planned> plan_index_access(Context& context, const TableScan& scan,
                                         const Expressions& conditions, const Wish& wish = {});

bool has_usable_index(const Context& context, const TableScan& scan);

/// A Filter, with its estimate, on top of a finished plan.
Planned apply_filter(Context& context, Planned input, Expressions conditions);

}  // namespace tine::planner
