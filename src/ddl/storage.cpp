#include "ddl/storage.hpp"

#include <algorithm>
#include <array>

#include "catalog/layout.hpp"
#include "catalog/physical.hpp"
#include "catalog/statistics.hpp"
#include "mvcc/relation.hpp"

namespace tine::ddl {
namespace {

void check_storage_option(const pg::DefElem& option) {
  constexpr std::array<std::string_view, 8> kHints = {
      "deduplicate_items",  "log_autovacuum_min_duration", "parallel_workers", "toast_tuple_target",
      "user_catalog_table", "vacuum_index_cleanup",        "vacuum_truncate",  "fillfactor"};
  const std::string_view name = option.defname;
  if (name == catalog::kLayoutOption || (name == "oids" && !pg::option_boolean(option))) return;
  if (!name.starts_with("autovacuum_") && std::ranges::find(kHints, name) == kHints.end())
    throw Error(sqlstate::kInvalidParameterValue, "unrecognized parameter \"{}\"", name);
  if (name != "fillfactor") return;
  const int64_t percent = pg::option_integer(option);
  if (percent < 10 || percent > 100) {
    throw Error(sqlstate::kInvalidParameterValue,
                "value {} out of bounds for option \"fillfactor\"", percent);
  }
}

}  // namespace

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

void apply_storage_options(std::vector<catalog::TableOption>& options, pg::List list, bool reset) {
  for (const pg::Node* item : list) {
    const pg::DefElem& option = *item->def_elem;
    const std::string name = option.defname;
    if (!reset) check_storage_option(option);
    if (option.defnamespace[0] != '\0' || name == "oids") continue;
    std::erase_if(options, [&](const catalog::TableOption& old) { return old.name == name; });
    if (!reset)
      options.push_back({name, pg::is_set(option.arg) ? pg::option_text(option) : "true"});
  }
}

}  // namespace tine::ddl
