#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ddl/editor.hpp"
#include "memory/scratch.hpp"
#include "mvcc/bulk_inserter.hpp"

namespace tine::ddl {

/// Gives a draft an empty relation that fits its columns. Its indexes then have no trees.
void allocate_relation(Editor& editor, Table& table);
/// Builds the trees that a draft's indexes lack.
void build_indexes(Editor& editor, Table& table);

/// Replaces a locked table by an empty one.
void empty_table(Editor& editor, Table table);

/// Each column's quoted name: the `values` that rewrite_table() takes to keep the rows as they are.
std::vector<std::string> unchanged_values(const Table& table);
/// Moves a locked table's rows to a new relation for the draft `table`, and puts that. `values`
/// has an expression over the catalog's version of the table for each column of the draft.
void rewrite_table(Editor& editor, Table table, std::span<const std::string> values);

/// Sets or, for `reset`, removes storage parameters. They are hints, and are only checked and kept.
void apply_storage_options(std::vector<catalog::TableOption>& options, pg::List list,
                           bool reset = false);

/// Stores a query's rows in a table, converting them as an assignment does.
class TableLoader final : public execution::ResultHandler {
 public:
  TableLoader(Editor& editor, const Table& table) : context_(editor.context), table_(table) {}

  void begin_rows(std::span<const NamedType> columns) override;
  void add_row(Row row) override;
  void finish();

 private:
  execution::StatementContext& context_;
  const Table& table_;
  std::vector<Type> types_;
  std::vector<Datum> converted_;
  Scratch scratch_;
  std::unique_ptr<mvcc::BulkInserter> inserter_;
};

}  // namespace tine::ddl
