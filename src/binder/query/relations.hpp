#pragma once

#include "binder/query/query.hpp"

// What a name in FROM stands for.

namespace tine::binder {

/// A plan, and the names under which its columns are known.
struct FromItem {
  OperatorPtr plan;
  Ranges ranges;
};

/// A common table expression, a table parameter, a table, a view or a system table.
FromItem bind_relation(Scope& scope, const pg::RangeVar& name);

/// Scans all columns. The caller notes the use.
FromItem scan_table(Context& context, const catalog::Table& table, const pg::Alias* alias);
/// A new column for each of the table's, by id.
Columns new_row(Context& context, const catalog::Table& table);
/// The same, of the range that scan_table() gave.
Columns scanned_row(const Range& table);
/// The names under which the stored rule being bound knows `row`.
Range rule_range(Context& context, const catalog::Table& table, const Columns& row);
/// The table's names for columns that are not those of a scan.
Range table_range(const catalog::Table& table, const pg::Alias* alias, const Columns& columns);
/// Makes the scan produce row ids, if it does not yet.
Column row_id_of(Context& context, algebra::TableScan& scan);

/// Materialises a query and gives it a name, or that of the alias if there is one.
FromItem name_query(Context& context, BoundQuery query, std::string_view name,
                    const pg::Alias* alias);

BoundQuery scan_table_parameter(Context& context, uint32_t index);

}  // namespace tine::binder
