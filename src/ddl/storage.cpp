#include "ddl/storage.hpp"

#include <algorithm>
#include <array>

#include "catalog/identifier.hpp"
#include "catalog/layout.hpp"
#include "catalog/physical.hpp"
#include "catalog/statistics.hpp"
#include "mvcc/relation.hpp"
#include "types/cast.hpp"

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
  for (catalog::Column& column : table.columns) column.stores_nulls = !column.not_null;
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

std::vector<std::string> unchanged_values(const Table& table) {
  std::vector<std::string> values;
  values.reserve(table.columns.size());
  for (const catalog::Column& column : table.columns)
    values.push_back(catalog::quote_identifier(column.name));
  return values;
}

void rewrite_table(Editor& editor, Table table, std::span<const std::string> values) {
  const auto bind = [&](const binder::BindOptions& options) {
    return binder::bind_rewrite(*options.catalog.find<Table>(table.id), values, options);
  };
  allocate_relation(editor, table);
  TableLoader loader(editor, table);
  editor.query_latest(bind, loader);
  loader.finish();
  build_indexes(editor, table);

  const auto commit = std::make_shared<mvcc::Timestamp>(0);
  table.rewritten_at = commit;
  execution::SessionContext& session = editor.context.session;
  session.transaction.on_commit([commit, &transactions = session.resources.transactions] {
    *commit = transactions.last_commit() + 1;
  });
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

void TableLoader::begin_rows(std::span<const NamedType> columns) {
  if (columns.size() != table_.columns.size()) {
    throw Error(sqlstate::kSerializationFailure,
                "could not serialize access: the columns of the query have changed");
  }
  types_.clear();
  for (const NamedType& column : columns) types_.push_back(column.type);
  converted_.resize(columns.size());
}

void TableLoader::add_row(Row row) {
  // Not earlier: the rows belong to the statement that the query has begun.
  if (!inserter_)
    inserter_ = std::make_unique<mvcc::BulkInserter>(*table_.relation, context_.transaction());
  scratch_.reset();
  for (size_t i = 0; i < row.size(); ++i) {
    const Type type = table_.columns[i].type;
    converted_[i] = row[i].is_null || types_[i] == type
                        ? row[i]
                        : cast_value(types_[i], type, CastContext::Assignment, row[i], scratch_,
                                     context_.session.environment);
  }
  inserter_->add_row(converted_);
}

void TableLoader::finish() {
  if (inserter_) inserter_->finish();
  inserter_.reset();
}

}  // namespace tine::ddl
