#include "catalog/physical.hpp"

#include <algorithm>
#include <utility>

#include "catalog/layout.hpp"
#include "mvcc/relation.hpp"
#include "storage/table.hpp"

namespace tine::catalog {
namespace {

std::vector<storage::ColumnSpec> column_specs(const Table& table) {
  std::vector<storage::ColumnSpec> specs;
  specs.reserve(table.columns.size());
  for (const Column& column : table.columns)
    specs.push_back(
        {column.name, column.type, column.stores_nulls, column.dropped, column.initial_value()});
  return specs;
}

void set_not_null_checks(mvcc::Relation& relation, const Table& table) {
  for (size_t position = 0; position < table.columns.size(); ++position)
    relation.set_not_null(static_cast<storage::ColumnId>(position),
                          table.columns[position].not_null);
}

}  // namespace

std::shared_ptr<mvcc::Relation> create_relation(mvcc::TransactionManager& manager,
                                                const Table& table, uint64_t id) {
  auto relation = manager.create_relation(table.name, column_specs(table), id);
  relation->logged = !table.temporary;
  relation->lock_id = table.id;
  relation->table().set_layout(declared_layout(table));
  set_not_null_checks(*relation, table);
  return relation;
}

mvcc::IndexSpec index_spec(const Index& index) {
  mvcc::IndexSpec spec{.name = index.name, .columns = {}, .unique = index.unique};
  for (const IndexKey& key : index.keys)
    spec.columns.push_back(static_cast<storage::ColumnId>(key.position));
  return spec;
}

void synchronize(const Table& from, const Table& to) {
  mvcc::Relation& relation = *to.relation;
  if (from.name != to.name) relation.rename(to.name);
  std::vector<storage::ColumnSpec> specs = column_specs(to);
  const bool columns_differ = specs != column_specs(from);
  if (columns_differ) relation.set_columns(std::move(specs));
  if (storage::Layout layout = declared_layout(to);
      from.option(kLayoutOption) != to.option(kLayoutOption) || (columns_differ && layout.declared))
    relation.table().set_layout(std::move(layout));
  if (columns_differ ||
      !std::ranges::equal(from.columns, to.columns, {}, &Column::not_null, &Column::not_null))
    set_not_null_checks(relation, to);
  for (const Index& index : from.indexes) {
    if (!to.find_index(index.id)) index.tree->set_enforced(false);
  }
  for (const Index& index : to.indexes) {
    const Index* earlier = from.find_index(index.id);
    if (earlier == nullptr) index.tree->set_enforced(true);
    if (earlier && earlier->name != index.name) index.tree->rename(index.name);
  }
}

std::vector<storage::ColumnId> newly_dropped_columns(const Table& before, const Table& after) {
  std::vector<storage::ColumnId> dropped;
  for (size_t i = 0; i < std::min(before.columns.size(), after.columns.size()); ++i)
    if (after.columns[i].dropped && !before.columns[i].dropped) dropped.push_back(i);
  return dropped;
}

void release_dropped_storage(const Change& change) {
  if (!change.before || change.before->kind != ObjectKind::Table) return;
  const Table& before = *change.before->as<Table>();
  if (!before.relation) return;
  if (!change.after || change.after->as<Table>()->relation != before.relation)
    return before.relation->drop();
  const Table& after = *change.after->as<Table>();
  for (const storage::ColumnId column : newly_dropped_columns(before, after))
    before.relation->discard_column(column);
  for (const Index& index : before.indexes) {
    if (index.tree && !after.find_index(index.id)) before.relation->detach_index(index.tree);
  }
}

}  // namespace tine::catalog
