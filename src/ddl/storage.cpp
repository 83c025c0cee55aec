#include "ddl/storage.hpp"

#include "catalog/physical.hpp"
#include "catalog/statistics.hpp"
#include "mvcc/relation.hpp"

namespace tine::ddl {

void allocate_relation(Editor& editor, Table& table) {
  for (catalog::Column& column : table.columns) {
    column.stores_nulls = !column.not_null;
    column.initial.reset();
  }
  table.nulls_until.reset();
  table.relation = catalog::create_relation(editor.context.session.resources.transactions, table);
  table.statistics = std::make_shared<catalog::StatisticsHolder>();
  for (catalog::Index& index : table.indexes) index.tree.reset();
}

void build_indexes(Editor& editor, Table& table) {
  for (catalog::Index& index : table.indexes) {
    if (index.tree) continue;
    editor.context.begin_statement();
    index.tree = table.relation->create_index(editor.context.transaction(), index_spec(index));
  }
}

void empty_table(Editor& editor, Table table) {
  allocate_relation(editor, table);
  build_indexes(editor, table);
  editor.put(std::move(table));
}

void rewrite_table(Editor& editor, Table table, binder::Conversion conversion) {
  allocate_relation(editor, table);
  // Rows that NOT VALID has let off must get through.
  Table unchecked = table;
  unchecked.checks.clear();
  unchecked.foreign_keys.clear();
  editor.run_on_latest([&](const binder::BindOptions& options) {
    return binder::bind_rewrite(*options.catalog.find<Table>(table.id), unchecked, conversion,
                                options);
  });
  build_indexes(editor, table);
  table.rewritten_at = editor.commit_timestamp(0);
  editor.put(std::move(table));
}

}  // namespace tine::ddl
