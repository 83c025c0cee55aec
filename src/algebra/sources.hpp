#pragma once

#include <optional>
#include <string>
#include <vector>

#include "algebra/operator.hpp"

namespace tine::catalog {
struct Table;
struct Index;
}  // namespace tine::catalog

namespace tine::algebra {

/// A column of a table, by its position there, and what the plan calls it.
struct TableColumn {
  uint32_t position = 0;
  Column column;
};

/// What both kinds of scan read. The statement's catalog version keeps `table` alive.
struct TableAccess {
  /// Whether the column is NULL in no row that the scan can see.
  bool is_never_null(uint32_t position) const;

  const catalog::Table* table = nullptr;
  std::string alias;
  std::vector<TableColumn> columns;
  std::optional<Column> row_id;    ///< A bigint, for the operators that change or lock rows.
  bool sees_former_nulls = false;  ///< Its snapshot is older than catalog::Table::nulls_until.
};

struct TableScan : OperatorOf<OperatorKind::TableScan>, TableAccess {
  /// Conditions that hold for every row produced. They refer to `columns` and to values that are
  /// fixed during the scan. The compiler hands those that it can to the scan kernels.
  Expressions filters;
};

/// Rows in index order. Key expressions have the Physical and scale of their column, and may
/// refer to the left side of a nested-loop join. If one is NULL there are no rows.
struct IndexScan : OperatorOf<OperatorKind::IndexScan>, TableAccess {
  struct Bound {
    ExpressionPtr value;  ///< Null if there is no bound.
    bool inclusive = true;
  };

  const catalog::Index* index = nullptr;
  Expressions prefix;  ///< The leading key columns equal these.
  Bound lower;         ///< On the value of the next key column; either bound excludes NULLs.
  Bound upper;
  bool backward = false;
};

/// One row of no columns stands for a missing FROM, and no rows for an empty result.
struct Values : OperatorOf<OperatorKind::Values> {
  Columns columns;
  std::vector<Expressions> rows;
};

struct FunctionScan : OperatorOf<OperatorKind::FunctionScan> {
  const TableFunction* function = nullptr;
  Expressions arguments;
  Columns columns;
  std::optional<Column> ordinality;
};

/// Reads a table parameter of the procedure, in the caller's order.
struct ArgumentScan : OperatorOf<OperatorKind::ArgumentScan> {
  uint32_t table_index = 0;  ///< Among the table parameters.
  std::vector<TableColumn> columns;
};

/// Reads, once, the rows that whoever runs the statement hands in: the input of COPY, or the rows
/// that a foreign key's action changes.
struct FeedScan : OperatorOf<OperatorKind::FeedScan> {
  std::vector<TableColumn> columns;  ///< By their positions in a row that is fed.
};

/// Reads what the Share or Recursion with this id, above in the plan, has materialised.
struct SharedScan : OperatorOf<OperatorKind::SharedScan> {
  uint32_t id = 0;
  std::vector<TableColumn> columns;
};

}  // namespace tine::algebra
