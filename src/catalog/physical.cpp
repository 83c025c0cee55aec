#include "catalog/physical.hpp"

#include "catalog/layout.hpp"
#include "mvcc/relation.hpp"
#include "storage/table.hpp"

namespace tine::catalog {

std::shared_ptr<mvcc::Relation> create_relation(mvcc::TransactionManager& manager,
                                                const Table& table, uint64_t id) {
  std::vector<storage::ColumnSpec> specs;
  specs.reserve(table.columns.size());
  for (const Column& column : table.columns)
    specs.push_back({column.name, column.type, column.stores_nulls});
  auto relation = manager.create_relation(table.name, std::move(specs), id);
  relation->logged = !table.temporary;
  relation->lock_id = table.id;
  relation->table().set_layout(declared_layout(table));
  for (size_t position = 0; position < table.columns.size(); ++position) {
    if (table.columns[position].not_null && table.columns[position].stores_nulls)
      relation->set_not_null(static_cast<storage::ColumnId>(position), true);
  }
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
  if (from.option(kLayoutOption) != to.option(kLayoutOption))
    relation.table().set_layout(declared_layout(to));
  for (size_t position = 0; position < to.columns.size(); ++position) {
    const Column& column = to.columns[position];
    const auto id = static_cast<storage::ColumnId>(position);
    if (from.columns[position].name != column.name) relation.rename_column(id, column.name);
    if (from.columns[position].not_null != column.not_null)
      relation.set_not_null(id, column.not_null);
  }
  for (const Index& index : from.indexes) {
    if (!to.find_index(index.id)) index.tree->set_enforced(false);
  }
  for (const Index& index : to.indexes) {
    const Index* earlier = from.find_index(index.id);
    if (earlier == nullptr) index.tree->set_enforced(true);
    if (earlier && earlier->name != index.name) index.tree->rename(index.name);
  }
}

void release_dropped_storage(const Change& change) {
  if (!change.before || change.before->kind != ObjectKind::Table) return;
  const Table& before = *change.before->as<Table>();
  if (!before.relation) return;
  if (!change.after || change.after->as<Table>()->relation != before.relation)
    return before.relation->drop();
  const Table& after = *change.after->as<Table>();
  for (const Index& index : before.indexes) {
    if (index.tree && !after.find_index(index.id)) before.relation->detach_index(*index.tree);
  }
}

}  // namespace tine::catalog
