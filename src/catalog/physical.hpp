#pragma once

#include <vector>

#include "catalog/catalog.hpp"
#include "mvcc/index.hpp"
#include "storage/schema.hpp"

// Keeps a Table's relation and trees in step with its definition.

namespace tine::catalog {

std::vector<storage::ColumnSpec> column_specs(const Table& table);
mvcc::IndexSpec index_spec(const Index& index);

/// Takes a relation that matches `from` to the names, NOT NULL checks and enforced indexes of `to`,
/// which has the same relation. With the arguments swapped it undoes that.
void synchronize(const Table& from, const Table& to);

/// Stops maintaining the indexes that a committed change has removed from a table.
void detach_dropped_indexes(const Change& change);

}  // namespace tine::catalog
