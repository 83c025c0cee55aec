#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "algebra/statement.hpp"
#include "base/function_ref.hpp"
#include "catalog/table.hpp"
#include "execution/plan.hpp"
#include "execution/row_buffer.hpp"
#include "execution/statement_context.hpp"

namespace tine::copy {

/// Where rows are to go. The table is locked.
struct LoadTarget {
  bool is_given(uint32_t position) const;

  const catalog::Table& table;
  std::vector<uint32_t> positions;  ///< Of the columns that a row has; the rest take defaults.
  std::string condition;            ///< SQL over the table's columns; empty to keep every row.
};

/// Evaluates the SQL that a load involves: defaults, its condition and the table's checks. One
/// compiled query does that, and runs once for each batch of rows.
class RowCompleter {
 public:
  struct Completed {
    Row row;  ///< All columns.
    uint64_t line;
    const catalog::Check* violated;
  };
  using Consumer = FunctionRef<void(const Completed&)>;

  static bool is_needed(const LoadTarget& target);

  RowCompleter(execution::StatementContext& context, const LoadTarget& target);

  /// Copies the row; `consume` gets it in this or a later call, unless the condition drops it.
  void add(Row row, uint64_t line, Consumer consume);
  void flush(Consumer consume);

 private:
  algebra::Statement bind(const binder::BindOptions& options);

  execution::StatementContext& context_;
  const LoadTarget& target_;
  std::vector<NamedType> input_columns_;  ///< Those given, then the line.
  std::vector<Datum> input_row_;
  execution::RowBuffer input_;
  execution::PlanPtr plan_;
};

}  // namespace tine::copy
