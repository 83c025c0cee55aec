#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "copy/row_completer.hpp"
#include "execution/statement_context.hpp"
#include "mvcc/bulk_inserter.hpp"
#include "runtime/change/foreign_keys.hpp"

namespace tine::copy {

/// Stores rows in bulk, under all of the table's constraints. An error that one row is to blame
/// for has that row's line as its context.
class Loader {
 public:
  Loader(execution::StatementContext& context, const LoadTarget& target);

  void add(Row row, uint64_t line);
  /// Checks foreign keys, and returns the number of rows stored.
  int64_t finish();

 private:
  void store(const RowCompleter::Completed& completed);
  uint64_t line_of_duplicate() const;

  execution::StatementContext& context_;
  const LoadTarget& target_;
  const bool is_in_order_;
  std::optional<RowCompleter> completer_;
  std::vector<Datum> row_;
  mvcc::BulkInserter inserter_;
  runtime::ForeignKeyChecks foreign_keys_;
  uint64_t rows_ = 0;
  /// A row's number and line, wherever lines do not follow each other.
  std::vector<std::pair<uint64_t, uint64_t>> line_jumps_;
  uint64_t next_line_ = 0;
};

}  // namespace tine::copy
