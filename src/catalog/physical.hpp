#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "catalog/catalog.hpp"
#include "mvcc/index.hpp"
#include "mvcc/transaction_manager.hpp"

// Keeps a Table's relation and trees in step with its definition.

namespace tine::catalog {

/// An empty relation for the table's columns, without indexes. `id` is for recovery.
std::shared_ptr<mvcc::Relation> create_relation(mvcc::TransactionManager& manager,
                                                const Table& table, uint64_t id = 0);
mvcc::IndexSpec index_spec(const Index& index);

/// Takes a relation that matches `from` to the name, columns and enforced indexes of `to`, which
/// has the same relation. With the arguments swapped it undoes that, even after a throw.
void synchronize(const Table& from, const Table& to);

std::vector<storage::ColumnId> newly_dropped_columns(const Table& before, const Table& after);

/// Gives up the relation, the columns or the indexes that a committed change has removed or
/// replaced.
void release_dropped_storage(const Change& change);

}  // namespace tine::catalog
